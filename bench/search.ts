// Times search on SQLite over 20,000 cogs of five versions each. Word frequencies fall off as in prose.
//   npx tsx bench/search.ts

import { search } from "../registry-server/domain/search.ts";
import { insertCog } from "../registry-server/storage/sql/cogs.ts";
import { sqlMetadata } from "../registry-server/storage/sql/metadata.ts";
import { relist } from "../registry-server/storage/sql/search.ts";
import { openSqlite } from "../registry-server/storage/sql/sqlite.ts";
import { sha256Hex } from "../lib/signing/index.ts";

const COGS = 20_000;
const VOCABULARY = 5000;
const RUNS = 21;

const wordAt = (rank: number): string => sha256Hex(String(rank)).slice(0, 7);
const draw = (seed: string): string =>
  wordAt(Math.floor(VOCABULARY ** (Number.parseInt(sha256Hex(seed).slice(0, 6), 16) / 16 ** 6)));

const db = await openSqlite(":memory:");
const metadata = sqlMetadata(db);
await metadata.addUser("maker", "");
for (let index = 0; index < COGS; index++) {
  const name = `${draw(`name ${index}`)}-${index}`;
  const description = Array.from({ length: 10 }, (_, word) => draw(`${index} ${word}`)).join(" ");
  const keys = [0, 1, 2, 3, 4].map((minor) => ({ cog_key: name, version_key: `1.${minor}.0` }));
  const facts = {
    checksum: "",
    size: 0,
    facts: "{}",
    publisher_key: "maker",
    published_at: "",
    yanked: 0,
  };
  await insertCog(db, name);
  await db
    .insertInto("releases")
    .values(keys.map((key) => ({ ...key, ...facts })))
    .execute();
  await db
    .insertInto("release_details")
    .values(keys.map((key) => ({ ...key, description, keywords: "[]" })))
    .execute();
  await relist(db, name);
}

for (const q of [
  wordAt(1000),
  wordAt(20),
  `${wordAt(20)} ${wordAt(5)}`,
  wordAt(1),
  "a",
  `${wordAt(1)} ${wordAt(2)}`,
]) {
  const times: number[] = [];
  let total = 0;
  for (let run = 0; run < RUNS; run++) {
    const start = performance.now();
    ({ total } = await search(metadata, { q, page: 1, limit: 20 }));
    times.push(performance.now() - start);
  }
  const median = times.sort((left, right) => left - right)[RUNS >> 1] ?? 0;
  process.stdout.write(
    `${q.padEnd(18)}${String(total).padStart(6)} matches  ${median.toFixed(1)} ms\n`,
  );
}
await metadata.close();
