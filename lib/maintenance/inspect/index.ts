// Reports on a resolved project: trees and outdated cogs.

export { findOutdated } from "./outdated.ts";
export { dependencyTree, dependentsTree, type TreeNode } from "./tree.ts";
export { describeNode } from "./node.ts";
