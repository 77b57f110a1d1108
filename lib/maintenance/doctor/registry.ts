import { checkAccount, notAccountsKey } from "../../publish/account/index.ts";
import type { Home } from "../../project/home/index.ts";
import { HttpClient } from "../../base/http/index.ts";
import { nameKey } from "../../formats/names.ts";
import { AccountSchema } from "../../formats/protocol/index.ts";
import {
  Connection,
  parseIndex,
  readFailure,
  readJsonText,
} from "../../sources/registry-client/index.ts";
import type { SigningKey } from "../../formats/signing/index.ts";
import type { Finding, Notes } from "./model.ts";

const MAX_TIMEOUT_SECONDS = 10;

interface Subject {
  readonly home: Home;
  readonly url: string;
  readonly token: string | undefined;
  readonly key: SigningKey | undefined;
}

export async function checkRegistry(notes: Notes, subject: Subject): Promise<void> {
  const { home, url, token, key } = subject;
  const { http: config, mirrors } = home.config;
  const timeoutSeconds = Math.min(config.timeoutSeconds, MAX_TIMEOUT_SECONDS);
  const http = new HttpClient({ ...config, env: home.env, timeoutSeconds, retries: 0 });
  const probe = (address: string): Promise<Probe> =>
    probeIndex(new Connection(address, http, undefined));
  const probed = await notes.attempt("registry", () => probe(url));
  if (probed) notes.add("registry", probed.finding);
  for (const mirror of mirrors.get(url) ?? [])
    await notes.check("mirror", async () => (await probe(mirror)).finding);
  if (probed === undefined) return;
  await notes.check("account", () => {
    const connection = new Connection(url, http, token);
    if (token === undefined && !probed.isPrivate) return { status: "ok", detail: "not logged in" };
    connection.requireToken();
    return checkLogin(connection, key);
  });
}

interface Probe {
  readonly finding: Finding;
  readonly isPrivate: boolean;
}

/** Asks for an index entry, as an install does: a static mirror has no other route. */
function probeIndex(connection: Connection): Promise<Probe> {
  const { url } = connection;
  const name = nameKey("stdlib");
  return connection.send({ path: `/v1/index/${name}` }, async (response) => {
    const result = (status: Finding["status"], detail: string): Probe => ({
      finding: { status, detail: `${url} ${detail}` },
      isPrivate: response.status === 401,
    });
    if (response.status === 200) parseIndex(url, name, await readJsonText(url, response));
    else if (![401, 403, 404].includes(response.status)) throw await connection.refusal(response);
    else if (!(await readFailure(response)))
      return result(
        "warning",
        `answers with status ${response.status}, as a static mirror or any other site would`,
      );
    return result("ok", response.status === 401 ? "answers, and is private" : "answers");
  });
}

async function checkLogin(connection: Connection, key: SigningKey | undefined): Promise<Finding> {
  const account = checkAccount(await connection.call({ path: "/v1/account" }, AccountSchema));
  const user = `logged in as ${account.name}`;
  if (key === undefined || account.awaitsReset) {
    const why = key ? "the operator has reset its keys" : "there is no key here to publish with";
    return { status: "warning", detail: `${user}; ${why}`, hint: "to publish, run `cog login`" };
  }
  if (account.history?.active.has(key.publicKey))
    return { status: "ok", detail: `${user}; the key is enrolled` };
  const { message, hint } = notAccountsKey(account, key);
  return { status: "warning", detail: `${user}; ${message}`, hint };
}
