import { ERROR_CODES } from "../../lib/base/errors/codes.ts";
import { page, prose, table } from "./markdown.ts";

const INTRODUCTION = `An error reads \`error[code]: ...\`, and a registry sends the same codes in its
[replies](protocol.md#failures). A code is stable, so scripts can match on it; the message may change.`;

export function errorsPage(): string {
  const topics = Object.entries(ERROR_CODES).flatMap(([topic, codes]) => [
    `## ${topic}`,
    table(
      ["Code", "Meaning"],
      Object.entries<string>(codes).map(([code, meaning]) => [`\`${code}\``, prose(meaning)]),
    ),
  ]);
  return page("Error codes", "lib/base/errors/codes.ts", [INTRODUCTION, ...topics]);
}
