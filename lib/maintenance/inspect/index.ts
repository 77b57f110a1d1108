// Answers to questions about a resolved project.

export { findOutdated } from "./outdated.ts";
export { dependencyTree, dependentsTree, type TreeNode } from "./tree.ts";
export { describeNode } from "./node.ts";
