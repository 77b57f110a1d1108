import { afterEach, expect, test, vi } from "vitest";
import { digestOf } from "../../lib/formats/signing/index.ts";
import { listed, opened, put, storageSuite } from "../registry-server/storage/suite.ts";
import { usePostgres } from "../support/postgres.ts";
import { newBucket } from "../support/s3.ts";

const postgres = usePostgres();

async function place() {
  const { blobs, env } = await newBucket();
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  vi.stubEnv("AWS_ENDPOINT_URL_S3", undefined).stubEnv("AWS_SESSION_TOKEN", undefined);
  return { blobs, database: await postgres.newDatabase() };
}

afterEach(() => void vi.unstubAllEnvs());

storageSuite(place);

test("S3 refuses bytes that do not have the checksum", async () => {
  const storage = await opened(await place());
  await expect(put(storage, "spoilt", digestOf("gears"))).rejects.toMatchObject({
    causes: ["S3 answered 400 XAmzContentSHA256Mismatch"],
  });
  expect(await listed(storage)).toEqual([]);
});

test("a listing goes on past one page", async () => {
  const storage = await opened(await place());
  const checksums = [];
  for (let batch = 0; batch < 21; batch++) {
    const puts = Array.from({ length: 48 }, (_, turn) => put(storage, `${batch} ${turn}`));
    checksums.push(...(await Promise.all(puts)));
  }
  expect((await listed(storage)).map(({ checksum }) => checksum).sort()).toEqual(checksums.sort());
});

test("several can open a new database at once, and see each other's writes", async () => {
  const options = await place();
  const [first, ...others] = await Promise.all([1, 2, 3, 4].map(() => opened(options)));
  await first!.metadata.addUser("alice", "hash");
  for (const { metadata } of others) expect(await metadata.userName("ALICE")).toBe("alice");
});
