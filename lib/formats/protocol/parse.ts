import * as v from "valibot";
import { CogError } from "../../base/errors/index.ts";
import { excerpt } from "../../base/text/index.ts";

/** Checks decoded JSON against `schema`; the error names the first field that is wrong. */
export function parseMessage<Schema extends v.GenericSchema>(
  schema: Schema,
  value: unknown,
): v.InferOutput<Schema> {
  const result = v.safeParse(schema, value, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const field = excerpt(v.getDotPath(issue) ?? "the message");
  throw new CogError("invalid-message", `${field}: ${excerpt(issue.message, 200)}`);
}
