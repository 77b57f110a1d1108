import { sha256Hex } from "../../../lib/formats/signing/index.ts";
import { STYLE } from "./style.ts";

interface Asset {
  readonly path: string;
  readonly type: string;
  readonly text: string;
  /** Changes with the text, so that browsers can keep each version for good. */
  readonly version: string;
}

function asset(name: string, type: string, text: string): Asset {
  return { path: `assets/${name}`, type, text, version: sha256Hex(text).slice(0, 12) };
}

export const STYLESHEET = asset("style.css", "text/css", STYLE);

/** A ring, and eight teeth that are the dashes of a wider one. */
export const ICON = asset(
  "icon.svg",
  "image/svg+xml",
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24" fill="none" stroke="#d9731a" aria-hidden="true"><circle cx="12" cy="12" r="6.2" stroke-width="4.6"/><circle cx="12" cy="12" r="9.6" stroke-width="3.6" pathLength="16" stroke-dasharray="1" stroke-dashoffset=".5"/></svg>`,
);
