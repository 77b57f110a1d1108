// The self-contained resolution problems of `cog solve`.

export { type Problem, providerOf } from "./model.ts";
export { parseProblem, readProblem } from "./read.ts";
export { writeProblem } from "./write.ts";
