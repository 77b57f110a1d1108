// With COG_TEST_POSTGRES=postgres://..., each `--data` folder gets a schema there in place of SQLite.

import { execFileSync } from "node:child_process";
import { sha256Hex } from "../../lib/formats/signing/index.ts";

export const SWITCHED = process.env.COG_TEST_POSTGRES;

// Queries run in a child process, since their callers are synchronous.
const QUERY = `
  const pg = require("pg");
  pg.types.setTypeParser(pg.types.builtins.INT8, Number);
  const client = new pg.Client(process.argv[1]);
  client.connect().then(() => client.query(fs.readFileSync(0, "utf8")))
    .then(({ rows = [] }) => console.log(JSON.stringify(rows))).finally(() => client.end());`;

const created = new Set<string>();

function query(url: string, input: string): unknown[] {
  const options = { cwd: import.meta.dirname, encoding: "utf8", input } as const;
  return JSON.parse(execFileSync(process.execPath, ["-e", QUERY, url], options));
}

function urlFor(data: string): string {
  const schema = `test_${sha256Hex(data).slice(0, 24)}`;
  const url = new URL(SWITCHED!);
  url.searchParams.set("options", `-csearch_path=${schema}`);
  if (!created.has(schema)) query(url.href, `create schema ${schema}`);
  created.add(schema);
  return url.href;
}

export function databaseSwitch(args: string[]): Record<string, string> {
  const data = args.includes("--data") && args[args.indexOf("--data") + 1];
  return SWITCHED && data ? { VERUM_REGISTRY_DATABASE: urlFor(data) } : {};
}

export function switchedSql(data: string, text: string): unknown[] {
  return query(urlFor(data), text);
}
