import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bucketAt } from "../../../registry-server/storage/s3/bucket.ts";
import { cog } from "../../support/command.ts";
import { scratch } from "../../support/scratch.ts";

const ADD = ["registry", "user", "add", "alice"];
const KEYS = { AWS_ACCESS_KEY_ID: "id", AWS_SECRET_ACCESS_KEY: "hunter2" };

test("the data folder can come from the environment, where empty means unset", async () => {
  const data = scratch();
  await cog(ADD, { env: { VERUM_REGISTRY_DATA: data, VERUM_REGISTRY_BLOBS: "" } }).succeeds();
  expect(existsSync(join(data, "registry.sqlite"))).toBe(true);
});

test("one URL without a data folder is wrong usage", async () => {
  const { code, stderr } = await cog([...ADD, "--blobs", "s3://cogs"]).finished;
  expect([code, stderr]).toEqual([2, expect.stringContaining("--data")]);
});

test.each([
  ["--database", "postgres://me:hunter2@127.0.0.1:1/cogs", "ECONNREFUSED"],
  ["--database", "postgres://127.0.0.1:1/hunter2@127.0.0.1:1/cogs", "percent-encode"],
  ["--database", "mysql://me:hunter2@127.0.0.1:1/cogs", "not a PostgreSQL URL"],
  ["--blobs", "s3://id:hunter2@cogs", "not an S3 address"],
  ["--blobs", "s3://cogs", "ECONNREFUSED"],
])("%s %s is refused without its secret", async (flag, url, cause) => {
  const env = { ...KEYS, AWS_ENDPOINT_URL: "http://127.0.0.1:1" };
  const { stderr } = await cog([...ADD, "--data", scratch(), flag, url], { env }).fails(cause);
  expect(stderr).not.toContain("hunter2");
});

test("a bucket is in the host at Amazon, and in the path elsewhere", () => {
  const url = (address: string, env: object) => bucketAt(address, { ...KEYS, ...env }).url;
  expect(url("s3://cogs/a", { AWS_REGION: "eu-west-1" })).toBe(
    "https://cogs.s3.eu-west-1.amazonaws.com",
  );
  expect(url("s3://our.cogs", {})).toBe("https://s3.us-east-1.amazonaws.com/our.cogs");
  expect(url("s3://cogs", { AWS_ENDPOINT_URL: "http://[::1]:9/" })).toBe("http://[::1]:9/cogs");
  expect(() => url("s3://cogs", { AWS_SESSION_TOKEN: "a\nb" })).toThrow("AWS_SESSION_TOKEN");
});
