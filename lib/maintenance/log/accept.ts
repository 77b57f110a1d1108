import { CogError } from "../../base/errors/index.ts";
import { checkLogKey, keysSince, type LogKey, openProof } from "../../formats/log/index.ts";
import { sharedPrefix, type RegistryClient } from "../../sources/registry-client/index.ts";
import { noLog } from "./replay.ts";

export interface Acceptance {
  readonly key: LogKey;
  /** Whether the log still starts with the last checkpoint seen; `undefined` if none was. */
  readonly continues: boolean | undefined;
}

/** Pins the key that the operator named, and takes the registry's log as it is now. */
export async function acceptLogKey(
  { log, connection }: RegistryClient,
  text: string,
): Promise<Acceptance> {
  const key = checkLogKey(text);
  const proof = await log.remote.head();
  if (proof === undefined) throw noLog(connection.url);
  if (!keysSince(key, proof)) {
    throw new CogError(
      "invalid-log-key",
      `the log of ${connection.url} is not signed by that key`,
      {
        causes: [`it is signed by ${proof.key}`],
        hint: "take the key from the registry's operator, and not from this message",
      },
    );
  }
  if (log.pins.isConfigured && !log.pins.admits(proof)) throw log.pins.keyChanged(proof);
  const [{ last }, { checkpoint }] = [log, openProof(proof)];
  const continues =
    last &&
    last.size <= checkpoint.size &&
    (await sharedPrefix(last, checkpoint, log.remote))?.isShared === true;
  log.pins.replace(key);
  await log.fromRegistry(proof);
  return { key: proof.key, continues };
}
