// Compiling a project's cogs, each once for all projects.

export { type Built, buildProject, memberNamed } from "./build.ts";
export { BUILD_LINKS, readBuilds, removeBuild } from "./links.ts";
export { damagedFiles, readBuildRecord } from "./output.ts";
