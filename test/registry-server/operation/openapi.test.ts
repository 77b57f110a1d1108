import { Ajv2020 } from "ajv/dist/2020.js";
import Fastify from "fastify";
import { expect, test } from "vitest";
import { serveOpenApi } from "../../../registry-server/routes/openapi.ts";
import { advisory } from "../../maintenance/audit/advisories.ts";
import { stockedRegistry } from "./data.ts";

const JSON_TYPE = "application/json";

test("a route without a description keeps the server from starting", async () => {
  const app = Fastify();
  serveOpenApi(app, false);
  app.get("/bare", () => "");
  await expect(app.ready()).rejects.toThrow("/bare has no `config.api`");
});

test("real requests and replies fit the description", async () => {
  const { url, token } = await stockedRegistry();
  const { paths, components } = JSON.parse(await (await fetch(`${url}/openapi.json`)).text());
  const ajv = new Ajv2020({ strictTuples: false, validateFormats: false });
  const fits = (part: { content: Record<string, { schema: object }> }, value: unknown) =>
    ajv.validate(part.content[JSON_TYPE]!.schema, value) || ajv.errorsText();
  const call = async (method: string, path: string, body?: object) => {
    const name = path.includes("/users/") ? "maker" : "gears";
    const filled = path.replace("{name}", name).replace("{version}", "1.0.0");
    const headers = { authorization: `Bearer ${token}`, "content-type": JSON_TYPE };
    const reply = await fetch(`${url}${filled}?q=gears`, {
      method,
      headers,
      body: JSON.stringify(body),
    });
    const operation = paths[path][method.toLowerCase()];
    const answer = JSON.parse(await reply.text());
    expect([path, reply.status, fits(operation.responses[200], answer)]).toEqual([path, 200, true]);
    if (body) expect(fits(operation.requestBody, body)).toBe(true);
    return answer;
  };

  const reads = Object.keys(paths).filter(
    (path) => paths[path].get?.responses[200]?.content?.[JSON_TYPE] && !path.includes("mirrored"),
  );
  expect(reads.length).toBeGreaterThanOrEqual(15);
  for (const path of reads) await call("GET", path);
  await call("POST", "/v1/tokens", { scopes: ["read"], label: "ci" });
  await call("POST", "/v1/advisories", advisory("VSA-2", "gears"));
  await call("PUT", "/v1/cogs/{name}/{version}/yank", { yanked: true, reason: "old" });
  await call("PUT", "/v1/cogs/{name}/deprecation", { message: "old" });
  await call("PUT", "/v1/cogs/{name}/deprecation", { versions: "<1.1", message: null });

  const index = await call("GET", "/v1/index/{name}");
  index.versions[0].checksum = "md5:0";
  expect(fits(paths["/v1/index/{name}"].get.responses[200], index)).toContain("checksum");
  expect(fits(components.responses.Failure, await (await fetch(`${url}/v1/account`)).json())).toBe(
    true,
  );
  expect(paths["/v1/publish"].post.security).toEqual([{ token: ["publish"] }]);
  expect(paths["/v1/search"].get.security).toBeUndefined();
  expect(paths["/v1/search"].get.parameters).toMatchObject([
    { name: "q", required: true },
    { name: "page", required: false },
    { name: "limit", required: false },
  ]);
});
