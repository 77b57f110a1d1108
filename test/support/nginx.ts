import { spawn } from "node:child_process";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { freePort } from "./free-port.ts";
import { scratch, writeTree } from "./scratch.ts";

/** A real nginx on loopback, with `directives` in its `server` block. */
export async function startNginx(directives: string): Promise<{ url: string }> {
  const port = await freePort();
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (kind) => `${kind}_temp_path ${kind};`,
  );
  const prefix = writeTree(scratch(), {
    "nginx.conf": `daemon off; master_process off; pid nginx.pid; events {}
      http { access_log off; ${temporary.join(" ")} server { listen 127.0.0.1:${port}; ${directives} } }`,
  });
  const nginx = spawn("nginx", ["-p", prefix, "-e", "stderr", "-c", join(prefix, "nginx.conf")]);
  onTestFinished(() => void nginx.kill());
  const url = `http://127.0.0.1:${port}`;
  await expect
    .poll(async () => (await fetch(url)).headers.get("server"), { timeout: 10_000 })
    .toContain("nginx");
  return { url };
}
