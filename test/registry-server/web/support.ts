import { expect } from "vitest";
import type { Registry } from "../../support/registry.ts";

/** A page, and what a reader sees in its `main`, on one line. */
export async function visit(site: { url: string }, path: string, init: RequestInit = {}) {
  const reply = await fetch(site.url + path, init);
  const markup = await reply.text();
  const text = (/<main.*<\/main>/s.exec(markup)?.[0] ?? "")
    .replace(/<\/?(?:code|bdi)>/g, "")
    .replace(/<[^>]*>/g, " ")
    .replace(/&#(\d+);/g, (_whole, code) => String.fromCharCode(Number(code)))
    .replace(/\s+/g, " ")
    .replace(/ ([.,?])/g, "$1");
  return { status: reply.status, headers: reply.headers, url: reply.url, markup, text };
}

export async function shows(site: { url: string }, path: string, ...parts: string[]) {
  const page = await visit(site, path);
  expect(page.status, page.text).toBe(200);
  for (const part of parts) expect(page.text).toContain(part);
  return page;
}

export function signIn(site: { url: string }, form: Record<string, string>, headers = {}) {
  const body = new URLSearchParams(form);
  return visit(site, "/sign-in", { method: "POST", body, headers, redirect: "manual" });
}

export function withDocs(registry: Registry, name = "gears", version = "1.0.0") {
  return registry
    .package(name, version)
    .file(
      "docs/html/index.html",
      `<link rel="stylesheet" href="site.css"><h1>Manual</h1><a href="guide/">Guide</a>`,
    )
    .file("docs/html/site.css", "h1 { color: rgb(1, 2, 3) }")
    .file("docs/html/guide/index.html", `<link rel="stylesheet" href="../site.css"><h1>Guide</h1>`);
}
