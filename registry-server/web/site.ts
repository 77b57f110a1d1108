import type { FastifyRequest } from "fastify";
import { withoutBuild } from "../../lib/resolver/index.ts";
import type { Caller } from "../storage/index.ts";

/** The registry as one request sees it. Every address is relative, so that a sub-path needs no setting. */
export class Site {
  /** The way up to the home page; it ends in a slash. */
  readonly root: string;
  /** Who is signed in, on a private registry. */
  readonly caller: Caller | null;

  constructor(request: FastifyRequest) {
    const depth = request.url.replace(/\?.*/s, "").split("/").length - 2;
    this.root = depth > 0 ? "../".repeat(depth) : "./";
    this.caller = request.getDecorator<Caller | null>("caller");
  }

  cog(name: string, page?: "versions" | "dependents" | "advisories"): string {
    return `${this.root}cogs/${name}${page ? `/${page}` : ""}`;
  }

  release(name: string, version: string, page?: "api" | "changes" | "docs/"): string {
    return `${this.cog(name)}/${withoutBuild(version)}${page ? `/${page}` : ""}`;
  }

  user(name: string): string {
    return `${this.root}users/${name}`;
  }

  search(q: string): string {
    return `${this.root}?${new URLSearchParams({ q }).toString()}`;
  }
}

export function encodePath(path: string): string {
  return path.split("/").map(encodeURIComponent).join("/");
}
