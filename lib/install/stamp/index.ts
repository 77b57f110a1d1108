// A record of all that an install depended on, so that the next can tell at once that nothing has changed.

export { type Inputs, type Invocation, linksIfUnchanged, type Mark, markOfStats } from "./stamp.ts";
export { marksOf, rivalMarks, writeStamp } from "./write.ts";
