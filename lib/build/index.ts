// Compiling a project's cogs, each once for all projects.

export { type BuildResult, buildProject } from "./build.ts";
export { BUILD_LINKS, readBuilds, removeBuild, SOURCE_LINKS } from "./links.ts";
export { damagedFiles, readBuildRecord } from "./output.ts";
export { executableOf, type Member, membersIn, programAmong, worksInPlace } from "./member.ts";
export { type View, withUserPaths } from "./messages.ts";
export { mountableOf, plainObstacles } from "./plain.ts";
export { handOverCompilerFiles } from "./in-place.ts";
export { listRepacked } from "./repack.ts";
export { loadedSourcesIn } from "./walk.ts";
export { BuildDir } from "./build-dir.ts";
export { type Usage, usageOf } from "./usage.ts";
