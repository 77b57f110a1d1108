// Compiling a project's cogs, each once for all projects.

export { type Built, buildProject } from "./build.ts";
