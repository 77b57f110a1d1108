import { readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { expect, test } from "vitest";
import { HttpClient } from "../../lib/base/http/index.ts";
import { withContent } from "../../lib/sources/ipfs/index.ts";
import { sha256Hex } from "../../lib/formats/signing/index.ts";
import { corpusPath } from "../support/corpus.ts";
import { gateway } from "../support/gateway.ts";
import { scratch } from "../support/scratch.ts";

const ASCII = "31 aa033cd9700e72cdbb1071e533196d5587bcfe3c824473ec6aab8b4cb07b4cbb";
const HELLO = "12 a948904f2f0f479b8f8197694b30184b0d2ed1c1cd2a1ec0fb85d299a192a447";
const MULTIBLOCK = "1026 998785f13287a9aabc2d7048e4c2905d502ff13ef40f2d135f163b5a762701c5";

/** The size and hash of each file, by its path; a lone file's is empty. */
async function filesOf(car: string, cid: string): Promise<Record<string, string>> {
  const { url } = await gateway(readFileSync(corpusPath("ipfs", `${car}.car`)));
  const options = {
    http: new HttpClient(),
    gateways: [url],
    scratch: scratch(),
    progress: { advance() {}, finish() {} },
    onFault() {},
  };
  return withContent(cid, options, async (content) => {
    const found: Record<string, string> = {};
    for (const file of content.kind === "file" ? [{ ...content, path: "" }] : content.files)
      found[file.path] = `${file.size} ${sha256Hex(await buffer(Readable.from(file.read())))}`;
    return found;
  });
}

test.each([
  [
    "hello_ipfs",
    "bafkreidfdrlkeq4m4xnxuyx6iae76fdm4wgl5d4xzsb77ixhyqwumhz244",
    { "": "11 651c56a2438ce5db7a62fe4009ff146ce58cbe8f97cc83ffa2e7c42d461f3ae7" },
  ],
  [
    "dir-with-files",
    "bafybeihchr7vmgjaasntayyatmp5sv6xza57iy2h4xj7g46bpjij6yhrmy",
    {
      "ascii.txt": ASCII,
      "ascii-copy.txt": ASCII,
      "hello.txt": HELLO,
      "multiblock.txt": MULTIBLOCK,
    },
  ],
  [
    "dir-with-files",
    "bafybeigcisqd7m5nf3qmuvjdbakl5bdnh4ocrmacaqkpuh77qjvggmt2sa",
    { "": MULTIBLOCK },
  ],
  [
    "subdir-with-mixed-block-files",
    "bafybeidh6k2vzukelqtrjsmd4p52cpmltd2ufqrdtdg6yigi73in672fwu",
    { "subdir/ascii.txt": ASCII, "subdir/hello.txt": HELLO, "subdir/multiblock.txt": MULTIBLOCK },
  ],
  [
    "single-layer-hamt-with-multi-block-files",
    "bafybeidbclfqleg2uojchspzd4bob56dqetqjsj27gy2cq3klkkgxtpn4i",
    Object.fromEntries(Array.from({ length: 1000 }, (_, n) => [`${n + 1}.txt`, MULTIBLOCK])),
  ],
])("%s yields its files from %s", async (car, cid, files) => {
  expect(await filesOf(car, cid)).toEqual(files);
});

test("a file with a missing block fails, and the block is named", async () => {
  const files = filesOf(
    "file-3k-and-3-blocks-missing-block",
    "QmYhmPjhFjYFyaoiuNzYv8WGavpSRDwdHWe5B4M5du5Rtk",
  );
  await expect(files).rejects.toMatchObject({
    code: "ipfs-unavailable",
    causes: [expect.stringContaining("QmSNLTo6Wv9dfroVaw7MFYjLqf9ho7PKrgsjdzYDtv8h1W")],
  });
});
