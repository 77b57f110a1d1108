import type { TreeNode } from "../../lib/maintenance/inspect/index.ts";
import { print } from "./terminal.ts";

/** `remark` adds to a node's line; it is not called for the roots. */
export function printTree(
  roots: readonly TreeNode[],
  remark: (node: TreeNode, parent: TreeNode) => string = () => "",
): void {
  const branch = (parent: TreeNode, indent: string): void => {
    for (const [index, node] of parent.children.entries()) {
      const isLast = index === parent.children.length - 1;
      print(
        `${indent}${isLast ? "└── " : "├── "}${label(node)}${remark(node, parent)}${node.repeated ? " (*)" : ""}`,
      );
      branch(node, indent + (isLast ? "    " : "│   "));
    }
  };
  for (const [index, root] of roots.entries()) {
    print(`${index > 0 ? "\n" : ""}${label(root)}`);
    branch(root, "");
  }
}

function label({ name, version, source, kind }: TreeNode): string {
  const isPlain = source.startsWith("registry+") || source === "path+.";
  return `${name} ${version}${isPlain ? "" : ` (${source})`}${kind && kind !== "normal" ? ` [${kind}]` : ""}`;
}
