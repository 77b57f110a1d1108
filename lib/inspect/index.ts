// Answers to questions about a resolved project.

export { findOutdated, type Outdated } from "./outdated.ts";
export { dependencyTree, dependentsTree, type TreeNode } from "./tree.ts";
export { describeNode, type NodeFacts } from "./node.ts";
