import { buffer } from "node:stream/consumers";
import { CarReader } from "@ipld/car";
import { serveHttp } from "../../support/http.ts";

/** Serves `dag/import` as Kubo documents it, from the CAR in the form. */
export async function ipfsNode() {
  const node = { fault: "", blocks: new Map<string, Uint8Array>() };
  const site = await serveHttp(async (request, response) => {
    if (node.fault === "down") return response.destroy();
    if (request.url!.startsWith("/moved/"))
      return response.writeHead(308, { location: request.url!.slice("/moved".length) }).end();
    if (request.url !== "/api/v0/dag/import?pin-roots=true") return response.writeHead(404).end();
    const headers = { "content-type": request.headers["content-type"]! };
    const form = await new Response(await buffer(request), { headers }).formData();
    const car = await CarReader.fromBytes(await (form.get("file") as File).bytes());
    for await (const { cid, bytes } of car.blocks()) node.blocks.set(String(cid), bytes);
    const Root = { Cid: { "/": String((await car.getRoots())[0]) }, PinErrorMsg: node.fault };
    return response.end(`${JSON.stringify({ Root })}\n`);
  });
  return Object.assign(node, site);
}
