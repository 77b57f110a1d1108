// The header of an `implement` block, and what it makes of the block's members.

import type { Declaration, Implementation } from "./declarations.ts";
import { NO_OUTER, type Outer, shapeOf } from "./shape.ts";
import { isIdentifier } from "./tokenizer.ts";
import { find, render, takeGroup, unqualified, type Words } from "./words.ts";

interface Header extends Omit<Implementation, "members"> {
  readonly outer: Outer;
  /** The block itself, as a member of its type. */
  readonly declaration: Omit<Declaration, "cfg">;
}

export function readHeader(head: Words): Header {
  const [generics, rest] = takeGroup(head, "<");
  const subject = rest.slice(0, find(rest, "where"));
  const divider = find(subject, "for");
  const protocol = divider < subject.length ? subject.slice(0, divider) : undefined;
  const type = protocol ? subject.slice(divider + 1) : subject;
  const { shape, names } = shapeOf(["<", ...generics, ">", "implement", ...rest], NO_OUTER);
  const outer = { names, self: unqualified(type) };
  const anonymous = (words: Words): string =>
    render(unqualified(words).map((word) => (names.has(word) ? "_" : word)));
  const path = leadingPath(type);
  return {
    type: names.has(path[0] ?? "") ? [] : path,
    foreignName: `<${anonymous(type)}>`,
    protocol: protocol && leadingPath(protocol),
    outer,
    declaration: {
      name: `<${anonymous(protocol ?? [])}>`,
      kind: "implementation",
      signature: render(["implement", ...head]),
      shape,
    },
  };
}

/** A method is only there for the types that its block covers, so the header is part of it. */
export function asMember(
  member: Declaration,
  { declaration, protocol, type }: Header,
): Declaration {
  const { kind, signature, cfg } = member;
  if (protocol) {
    const name = `${declaration.name}.${member.name}`;
    return { name, kind, signature, shape: member.shape, cfg };
  }
  if (declaration.signature === `implement ${type.join(".")}`)
    return { name: member.name, kind, signature, shape: member.shape, cfg };
  return {
    name: member.name,
    kind,
    signature: `${declaration.signature} { ${signature} }`,
    shape: `${declaration.shape} { ${member.shape} }`,
    cfg,
  };
}

function leadingPath(words: Words): Words {
  const end = words.findIndex((word, at) => (at % 2 === 0 ? !isIdentifier(word) : word !== "."));
  return words.slice(0, end < 0 ? undefined : end).filter((word) => word !== ".");
}
