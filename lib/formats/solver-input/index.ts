// The input file of `cog solve`: packages and root dependencies, as JSON.

export { type SolverInput, providerOf } from "./model.ts";
export { parseSolverInput, readSolverInput } from "./read.ts";
export { fixToJson, writeSolverInput } from "./write.ts";
