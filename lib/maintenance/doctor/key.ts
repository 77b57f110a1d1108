import { type Home, readSigningKey, signingKeyPath } from "../../project/home/index.ts";
import type { SigningKey } from "../../formats/signing/index.ts";
import { withMode } from "./files.ts";
import type { Notes } from "./model.ts";

export function checkKey(notes: Notes, home: Home): Promise<SigningKey | undefined> {
  return notes.attempt("key", () => {
    const key = readSigningKey(home);
    const path = signingKeyPath(home);
    if (key === undefined)
      notes.add("key", { status: "ok", detail: "none yet; `cog login` makes one" });
    else if (path === undefined)
      notes.add("key", { status: "ok", detail: `${key.publicKey} from VERUM_SIGNING_KEY` });
    else notes.add("key", withMode(path, `${key.publicKey} in ${path}`));
    return key;
  });
}
