// The declarations of one file, after `grammar/verum.ebnf` of the Verum toolchain.

import { LIMITS } from "../base/limits.ts";
import { sha256Hex } from "../formats/signing/index.ts";
import { excerpt } from "../base/text/index.ts";
import type { Budget } from "./budget.ts";
import { Cursor, Unreadable } from "./cursor.ts";
import { readData } from "./data.ts";
import {
  type Block,
  type Declaration,
  type Definition,
  DERIVED,
  type FileContents,
} from "./declarations.ts";
import type { Unread } from "./format.ts";
import { expectEnd, readBlockHead, readCallable } from "./heads.ts";
import { asMember, readHeader } from "./implementations.ts";
import { LIB, modulePath } from "./layout.ts";
import { readMountTree } from "./mounts.ts";
import { type Prefix, readModifiers, readPrefix } from "./prefix.ts";
import { NO_OUTER, type Outer, shapeOf } from "./shape.ts";
import { Tokens, type TokenSpace } from "./tokens.ts";
import { find, render, takeGroup, type Words } from "./words.ts";

/** Where declarations are being read. */
interface Place {
  readonly block: Block;
  readonly definitions: Definition[];
  readonly outer: Outer;
  readonly cfg: Words;
  readonly depth: number;
  /** Members of protocols and contexts need no `public`. */
  readonly open: boolean;
}

interface Start extends Prefix {
  readonly place: Place;
  readonly public: boolean;
  /** The modifiers and the keyword. */
  readonly lead: Words;
}

/** Throwing and hashing cost as much as keeping this many bytes. */
const UNREAD_COST = 4096;
const STATEMENTS = new Set(["theorem", "lemma", "corollary", "axiom"]);
const FFI_CLAUSES = new Set("requires ensures memory_effects thread_safe errors_via".split(" "));

export function parseFile(
  file: string,
  text: string,
  budget: Budget,
  space: TokenSpace,
): FileContents {
  const tokens = new Tokens(text, space);
  const parser = new Parser(tokens, file, budget);
  parser.readModule(modulePath(file), [], 0);
  if (tokens.unclosed !== undefined) {
    const line = tokens.lineAt(tokens.unclosed);
    const digest = sha256Hex(text.slice(tokens.unclosed));
    parser.unread.push({ file, line, problem: "a comment or literal never ends", digest });
  }
  return { blocks: parser.blocks, unread: parser.unread };
}

class Parser {
  readonly blocks: Block[] = [];
  readonly unread: Unread[] = [];
  private readonly cursor: Cursor;

  constructor(
    private readonly tokens: Tokens,
    private readonly file: string,
    private readonly budget: Budget,
  ) {
    this.cursor = new Cursor(tokens, tokens.spareNumbers());
  }

  readModule(path: Words, cfg: Words, depth: number): void {
    const block: Block = {
      file: this.file,
      path,
      definitions: [],
      mounts: [],
      implementations: [],
      cogNames: [],
    };
    this.blocks.push(block);
    this.readAll({
      block,
      definitions: block.definitions,
      outer: NO_OUTER,
      cfg,
      depth,
      open: false,
    });
  }

  private readAll(place: Place): void {
    const { cursor, tokens, file } = this;
    while (!cursor.done) {
      const start = cursor.at;
      try {
        if (!cursor.accept(";")) this.readDeclaration(place);
      } catch (error) {
        if (!(error instanceof Unreadable)) throw error;
        // What follows the last of them is skipped as one piece.
        if (this.unread.length >= LIMITS.apiProblems) cursor.at = cursor.end;
        else cursor.recover(start, (at) => tokens.indent(at));
        const digest = sha256Hex(cursor.since(start).join(" "));
        const line = tokens.line(start);
        this.budget.spend(file.length + UNREAD_COST);
        this.unread.push({ file, line, problem: error.message, digest });
      }
    }
  }

  private readDeclaration(place: Place): void {
    const { cursor } = this;
    if (place.depth > LIMITS.apiDepth) {
      cursor.at = cursor.end;
      throw new Unreadable("blocks are nested too deeply");
    }
    const prefix = readPrefix(cursor);
    // An attribute can stand alone, as the call of a macro does.
    if (cursor.done || cursor.peek() === ";") return;
    const lead = [...readModifiers(cursor), cursor.peek()];
    const cfg = [...new Set([...place.cfg, ...prefix.cfg])].toSorted();
    const marked =
      prefix.visibility === "public" || (place.open && prefix.visibility === "unmarked");
    this.budget.spend(cfg.join("").length);
    cursor.step();
    this.readAfterKeyword({ ...prefix, cfg, place, lead, public: marked && !prefix.testOnly });
  }

  private readAfterKeyword(start: Start): void {
    const keyword = start.lead.at(-1) ?? "";
    if (STATEMENTS.has(keyword)) return this.readCallable(start, "theorem");
    switch (keyword) {
      case "fn":
        return this.readCallable(start, "function");
      case "pattern":
      case "tactic":
      case "meta":
        return this.readCallable(start, keyword);
      case "const":
      case "let":
      case "static":
        return this.readValue(start, keyword === "static" ? "static" : "constant");
      case "type":
        return this.readType(start);
      case "protocol":
      case "context":
      case "ffi":
        return this.readInterface(start, keyword);
      case "using":
        return this.readContextGroup(start);
      case "implement":
      case "impl":
        return this.readImplementation(start);
      case "module":
        return this.readModuleDeclaration(start);
      case "mount":
        return this.readMount(start);
      case "extern":
        return this.readExternBlock(start);
      default:
        if (start.place.depth > 0 && (keyword === "proof" || FFI_CLAUSES.has(keyword)))
          return this.cursor.skipUntil();
        throw new Unreadable(`expected a declaration, found \`${excerpt(keyword, 20)}\``);
    }
  }

  private define(
    start: Start,
    name: string,
    kind: string,
    head: Words,
    more: Partial<Definition> = {},
  ): void {
    const { lead, place, cfg } = start;
    const signature = start.public ? render([...lead, name, ...head]) : "";
    const shape = start.public
      ? [...lead.slice(0, -1), shapeOf(head, place.outer).shape].join(" ")
      : "";
    this.budget.spend(name.length + signature.length + shape.length);
    place.definitions.push({
      name,
      kind,
      signature,
      shape,
      cfg,
      public: start.public,
      members: [],
      ...more,
    });
  }

  private readCallable(start: Start, kind: string): void {
    const lead = this.cursor.accept("*") ? ["fn", "*"] : start.lead.slice(-1);
    const name = this.cursor.name();
    if (kind === "function" && !["(", "<"].includes(this.cursor.peek()))
      throw new Unreadable("expected `(`");
    const { head, hasBody } = readCallable(this.cursor, kind === "theorem");
    const full = { ...start, lead: [...start.lead.slice(0, -1), ...lead] };
    this.define(full, name, kind, head, { required: start.place.open && !hasBody });
  }

  private readValue(start: Start, kind: string): void {
    const { cursor } = this;
    const lead = cursor.accept("mut") ? [...start.lead, "mut"] : start.lead;
    const name = cursor.name();
    const head = cursor.takeUntil((word) => word === "=");
    const required = start.place.open && cursor.peek() !== "=";
    cursor.skipUntil();
    expectEnd(cursor);
    this.define({ ...start, lead }, name, kind, head, { required });
  }

  private readContextGroup(start: Start): void {
    const name = this.cursor.name();
    if (!this.cursor.accept("=")) throw new Unreadable("expected `=`");
    const words = this.cursor.takeUntil();
    const shape = shapeOf(["using", ...words], NO_OUTER).shape;
    this.define(start, name, "context-group", ["=", ...words], { shape });
  }

  private readType(typeStart: Start): void {
    const { cursor } = this;
    const usage = ["affine", "linear"].filter((word) => cursor.accept(word));
    const start = { ...typeStart, lead: [...typeStart.lead, ...usage] };
    const name = cursor.name();
    const head = cursor.takeUntil((word) => word === "is" || word === "protocol");
    if (cursor.accept("is") && cursor.accept("protocol"))
      return this.defineInterface(start, name, "protocol", [...head, "is", "protocol"]);
    const body = cursor.takeUntil();
    expectEnd(cursor);
    if (!start.public) return this.define(start, name, "type", []);
    if (body.length === 0) return this.defineAlias(start, name, head);
    const { rest, members } = readData(body, this.outerOf(name, head));
    for (const member of members) this.budget.spend(member.signature.length + member.shape.length);
    const derived = start.derives.map((protocol): Declaration => {
      this.budget.spend();
      const signature = `${DERIVED}(${protocol})`;
      return { name: `<${protocol}>`, kind: "implementation", signature, shape: DERIVED, cfg: [] };
    });
    this.define(start, name, "type", [...head, "is", ...rest], {
      members: [...members, ...derived],
    });
  }

  private defineAlias(start: Start, name: string, head: Words): void {
    const [, afterGenerics] = takeGroup(head, "<");
    const equals = head.length - afterGenerics.length + find(afterGenerics, "=");
    const required = start.place.open && equals === head.length;
    this.define(start, name, "type", equals < head.length ? head.with(equals, "is") : head, {
      required,
    });
  }

  private outerOf(name: string, head: Words): Outer {
    const [generics] = takeGroup(head, "<");
    const { names } = shapeOf(["<", ...generics, ">"], NO_OUTER);
    return { names, self: generics.length === 0 ? [name] : [] };
  }

  private readInterface(start: Start, kind: string): void {
    const lead = this.cursor.accept("async") ? ["async", ...start.lead] : start.lead;
    this.defineInterface({ ...start, lead }, this.cursor.name(), kind, []);
  }

  private defineInterface(start: Start, name: string, kind: string, before: Words): void {
    const head = [...before, ...readBlockHead(this.cursor)];
    const members = this.readMembers(start, this.outerOf(name, head), true, []);
    const usable =
      kind === "ffi" ? members.map((member) => ({ ...member, required: false })) : members;
    // `protocol P`, `type P is protocol` and their `context` forms are spellings of one thing.
    const plain = head.filter((word) => word !== "is" && word !== "protocol");
    const shape = [...start.lead.slice(0, -1), shapeOf(plain, start.place.outer).shape].join(" ");
    this.define(start, name, kind, head, { members: usable, shape });
  }

  private readMembers({ place }: Start, outer: Outer, open: boolean, cfg: Words): Definition[] {
    const definitions: Definition[] = [];
    const inner = { block: place.block, definitions, outer, open, cfg, depth: place.depth + 1 };
    if (this.cursor.peek() === "{") this.cursor.inside(() => this.readAll(inner));
    return definitions.filter((member) => member.public);
  }

  private readImplementation(start: Start): void {
    const header = readHeader(readBlockHead(this.cursor));
    const { type, foreignName, protocol, declaration } = header;
    const found = this.readMembers(start, header.outer, protocol !== undefined, start.cfg);
    if (start.testOnly) return;
    // The protocol fixes the signatures of its methods; only associated types are chosen here.
    const own = protocol ? found.filter((member) => member.kind === "type") : found;
    this.budget.spend((own.length + 1) * (declaration.signature.length + declaration.shape.length));
    const members = own.map((member) => asMember(member, header));
    if (protocol) members.push({ ...declaration, cfg: start.cfg });
    start.place.block.implementations.push({ type, foreignName, protocol, members });
  }

  private readExternBlock({ place, cfg }: Start): void {
    readBlockHead(this.cursor);
    if (this.cursor.peek() === "{")
      this.cursor.inside(() => this.readAll({ ...place, cfg, depth: place.depth + 1 }));
  }

  private readModuleDeclaration(start: Start): void {
    const { cursor } = this;
    const { block, depth, definitions } = start.place;
    const path = [cursor.name()];
    while (cursor.accept(".")) path.push(cursor.name());
    const name = path.join(".");
    if (cursor.peek() === "{") {
      this.define(start, name, "module", []);
      if (start.testOnly) return cursor.step();
      return cursor.inside(() => this.readModule([...block.path, name], start.cfg, depth + 1));
    }
    expectEnd(cursor);
    // A file may begin by giving its own name, which declares nothing.
    const ownName = path.length > 1 || (definitions.length === 0 && name === block.path.at(-1));
    const isInRoot = depth === 0 && block.path.join() === LIB && !/mod\.vr$/i.test(this.file);
    if (
      path.length > (isInRoot ? 0 : block.path.length) &&
      (path.length > 1 || definitions.length === 0)
    )
      block.cogNames.push(path[0] ?? "");
    if (!ownName || (start.public && path.length === 1))
      this.define(start, name, "module", [], { isInRoot });
  }

  private readMount(start: Start): void {
    readMountTree(this.cursor, [], (mount) => {
      this.budget.spend(mount.path.join(".").length);
      start.place.block.mounts.push({ ...mount, public: start.public });
    });
    expectEnd(this.cursor);
  }
}
