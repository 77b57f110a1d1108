// What every back end must do alike.

import { buffer } from "node:stream/consumers";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { verifyArchive } from "../../../lib/archive/index.ts";
import { nameKey } from "../../../lib/formats/names.ts";
import { cogSubject } from "../../../lib/formats/history/index.ts";
import { describeRelease } from "../../../lib/formats/protocol/index.ts";
import { digestOf } from "../../../lib/formats/signing/index.ts";
import {
  type NewRelease,
  openStorage,
  type Storage,
  type StorageOptions,
} from "../../../registry-server/storage/index.ts";
import { buildArchive, TEST_KEY } from "../../support/archives.ts";
import { firstEntry } from "../../support/registry.ts";

export async function opened(options: StorageOptions): Promise<Storage> {
  const storage = await openStorage(options);
  onTestFinished(() => storage.close());
  return storage;
}

export async function put({ blobs, uploads }: Storage, text: string, checksum = digestOf(text)) {
  await uploads.hold(Readable.from([Buffer.from(text)]), (file) => blobs.put(checksum, file));
  return checksum;
}

export async function listed({ blobs }: Storage) {
  const all = [];
  for await (const blob of blobs.list()) all.push(blob);
  return all;
}

async function firstRelease(name: string, description = "gears"): Promise<NewRelease> {
  const manifest = `[cog]\nname = "${name}"\nversion = "1.0.0"\ndescription = "${description}"`;
  const bytes = buildArchive({ name, version: "1.0.0", manifest });
  const archive = await verifyArchive(Readable.from([bytes]));
  return {
    cog: archive.manifest.cog,
    facts: describeRelease(archive),
    api: Buffer.from([0, 255, 92]),
    docs: { readmePath: "README", readme: Buffer.from([0, 255]), htmlStart: null, htmlBytes: 0 },
    baseline: undefined,
    publisher: "alice",
    creation: firstEntry(cogSubject(name), "alice", TEST_KEY),
    authorisedBy: new Map(),
  };
}

export function storageSuite(place: () => Promise<StorageOptions>): void {
  const withAlice = async () => {
    const { metadata } = await opened(await place());
    await metadata.addUser("alice", "hash");
    return metadata;
  };

  test("a blob is read whole or in part, measured, listed and removed", async () => {
    const storage = await opened(await place());
    const { blobs } = storage;
    expect(await listed(storage)).toEqual([]);
    const checksum = await put(storage, "0123456789");
    const read = async (start: number, end: number) =>
      String(await buffer(await blobs.read(checksum, { start, end })));

    expect([await read(0, 9), await read(2, 4), await read(9, 9)]).toEqual([
      "0123456789",
      "234",
      "9",
    ]);
    expect(await blobs.size(checksum)).toBe(10);
    expect(String(await blobs.readSmall(checksum, 10))).toBe("0123456789");
    await expect(blobs.readSmall(checksum, 11)).rejects.toThrow("10 bytes instead of 11");
    expect(await listed(storage)).toEqual([{ checksum, size: 10, modified: expect.any(Date) }]);

    await blobs.remove(checksum);
    await blobs.remove(checksum);
    expect([await blobs.size(checksum), await listed(storage)]).toEqual([undefined, []]);
    await expect(blobs.read(checksum, { start: 0, end: 9 })).rejects.toBeInstanceOf(Error);
  });

  test("putting a blob again makes it young", async () => {
    const storage = await opened(await place());
    await put(storage, "gears");
    const [before] = await listed(storage);
    await sleep(1100);
    await Promise.all([put(storage, "gears"), put(storage, "gears")]);
    const [after] = await listed(storage);
    expect(after!.modified.getTime()).toBeGreaterThan(before!.modified.getTime());
  });

  test("a release comes back as it was given, with numbers as numbers", async () => {
    const metadata = await withAlice();
    const release = await firstRelease("Big_Gears", "🦷 and \\u0000");
    expect(await metadata.addRelease(release)).toBe("committed");

    const { checksum, size } = release.facts;
    expect(await metadata.archiveSizes([checksum, "sha256:00"])).toEqual(
      new Map([[checksum, size]]),
    );
    expect(await metadata.revisions([nameKey("Big_Gears"), nameKey("cams")])).toEqual(
      new Map([["big-gears", 1]]),
    );
    expect(await metadata.releaseApi("big-gears", "1.0.0")).toEqual(release.api);
    expect(await metadata.history(cogSubject("big-gears"))).toEqual([release.creation]);
    expect(await metadata.details("big-gears", "1.0.0")).toMatchObject({
      name: "Big_Gears",
      description: "🦷 and \uFFFD",
    });
    expect(await metadata.cogName("big\0gears")).toBeUndefined();
  });

  test("of concurrent writers one wins and the others change nothing", async () => {
    const metadata = await withAlice();
    const release = await firstRelease("gears");
    const concurrently = <T>(write: (index: number) => Promise<T>) =>
      Promise.all(Array.from({ length: 12 }, (_, index) => write(index)));

    const users = await concurrently((index) => metadata.addUser("bob", `hash${index}`));
    const releases = await concurrently(() => metadata.addRelease(release));

    expect(users.filter(Boolean)).toHaveLength(1);
    expect(await metadata.findCaller(`hash${users.indexOf(false)}`)).toBeUndefined();
    expect(releases.filter((outcome) => outcome === "committed")).toHaveLength(1);
    expect(await metadata.releases("gears")).toHaveLength(1);
  });

  test("search counts its matches, breaks ties in byte order and follows yanks", async () => {
    const metadata = await withAlice();
    for (const name of ["ab", "a-c", "a1", "gone"])
      await metadata.addRelease(await firstRelease(name));
    await metadata.setYank({ name: "gone", version: "1.0.0", yanked: true, actor: "alice" });

    const found = await metadata.search({ words: ["gea"], exactName: "gea", offset: 0, limit: 9 });

    expect([found.total, ...found.cogs.map(({ name }) => name)]).toEqual([3, "a-c", "a1", "ab"]);
  });

  test("a deprecation is logged, and shows in the index, in search and in lists", async () => {
    const metadata = await withAlice();
    for (const name of ["a", "b", "c"]) await metadata.addRelease(await firstRelease(name));
    const releases = { range: "1", versions: ["1.0.0"] };
    const slice = { offset: 0, limit: 9 };

    await metadata.setDeprecation({ name: "a", message: "all 🦷", actor: "alice" });
    await metadata.setDeprecation({ name: "b", releases, message: "one", actor: "alice" });

    const indexes = await metadata.indexes(["a", "b", "c"].map(nameKey));
    expect(indexes.get(nameKey("a"))?.deprecated).toBe("all 🦷");
    expect(indexes.get(nameKey("b"))?.versions[0]?.deprecated).toBe("one");
    expect(JSON.stringify(indexes.get(nameKey("c")))).not.toContain("deprecated");
    for (const cogs of [
      (await metadata.search({ words: ["gea"], exactName: "gea", ...slice })).cogs,
      (await metadata.listings.cogs({}, slice)).cogs,
      await metadata.listings.recent(9),
    ])
      expect(cogs.map(({ name, deprecated }) => name + (deprecated ?? "")).sort()).toEqual([
        "aall 🦷",
        "bone",
        "c",
      ]);
    expect(await metadata.log.unlogged()).toEqual([]);
  });

  test.each([[["gea"]], [["gea", "g"]]])(
    "every page of a search for %j has the total",
    async (words) => {
      const metadata = await withAlice();
      for (const name of ["a", "b", "c"]) await metadata.addRelease(await firstRelease(name));
      const pageAt = async (offset: number, ...more: string[]) => {
        const found = await metadata.search({
          words: [...words, ...more],
          exactName: "c",
          offset,
          limit: 2,
        });
        return [found.total, ...found.cogs.map(({ name }) => name)];
      };

      expect([await pageAt(0), await pageAt(2), await pageAt(4)]).toEqual([
        [3, "c", "a"],
        [3, "b"],
        [3],
      ]);
      expect(await pageAt(0, "absent")).toEqual([0]);
    },
  );
}
