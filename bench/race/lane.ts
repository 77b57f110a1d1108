import { execFileSync } from "node:child_process";
import { appendFileSync, mkdtempSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Graph } from "../support/graph.ts";
import { type Invocation, run } from "../support/processes.ts";
import { writeFiles } from "../support/registry.ts";
import type { Place, Tool } from "./tools.ts";

/** What is there before the install that is measured. */
export type Start = "nothing" | "lock" | "store" | "store, new manifest" | "everything";

/** One tool against one address, with a first install to take a lock and a warm store from. */
export class Lane {
  readonly tool: Tool;
  readonly #graph: Graph;
  readonly #scratch: string;
  readonly #url: string;
  readonly #first: Place;
  #edits = 0;

  constructor(tool: Tool, graph: Graph, scratch: string, url: string) {
    this.tool = tool;
    this.#graph = graph;
    this.#scratch = scratch;
    this.#url = url;
    this.#first = this.#newPlace();
    run(tool.install(this.#first));
  }

  /** Sets a run up, has `meter` carry it out, and checks that every package arrived. */
  measure(start: Start, meter: (invocation: Invocation) => number): number {
    const { tool } = this;
    const place =
      start === "everything"
        ? this.#first
        : this.#newPlace(start.startsWith("store") ? this.#first.home : undefined);
    // A blank line more, so that no tool has seen these very bytes.
    if (start === "store, new manifest")
      appendFileSync(join(place.project, tool.manifest), "\n".repeat(++this.#edits));
    if (start !== "nothing" && start !== "everything") {
      writeFiles(place.project, {
        [tool.lock]: readFileSync(join(this.#first.project, tool.lock), "utf8"),
      });
    }
    // So that no run pays for writing out the files of the one before.
    execFileSync("sync");
    const figure = meter(tool.install(place));
    const [installed, wanted] = [tool.installed(place), this.#graph.packages.length];
    if (installed !== wanted)
      throw new Error(`${tool.name} installed ${installed} of ${wanted} packages`);
    return figure;
  }

  #newPlace(home?: string): Place {
    const folder = mkdtempSync(join(this.#scratch, `${this.tool.name}-`));
    const place = {
      project: join(folder, "app"),
      home: home ?? join(folder, "home"),
      url: this.#url,
    };
    writeFiles(place.project, this.tool.files(this.#graph.roots, place));
    return place;
  }
}
