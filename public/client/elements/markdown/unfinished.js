// Makes the end of a growing answer whole, so that its markers do not show for a moment.

import { openFence } from "../../base/fences.js";
import { inline } from "./inline.js";

// This matches the first row of a table, until the line below it is finished.
const TABLE_HEAD = /(?<=^|^[^|\n]*\n|\n[^|\n]*\n) *\|.*(?:\n[ |:-]*)?$/;

/** Closes what is still open, and hides a marker with nothing after it. @param {string} text */
export function completed(text) {
  const code = openFence(text);
  if (code) {
    const shown = text.replace(/\n[ >]*[`~]*$/, "");
    return /\n\s*\S/.test(shown.slice(code.start))
      ? `${shown}\n${code.margin}${code.fence}`
      : text.slice(0, code.start);
  }
  const head = TABLE_HEAD.exec(text);
  if (head) return text.slice(0, head.index);
  const start = text.lastIndexOf("\n") + 1;
  if (openFence(text.slice(0, start))) return text; // Its last line closes a block of code.
  let line = text.slice(start).replace(/^ *(?:#+|--?|[*+>|]|\d{1,3}[.)]?|``?) *$/, "");
  if (line.split("`").length % 2 === 0) line = line.endsWith("`") ? line.slice(0, -1) : `${line}\``;
  line = line.replace(/\[([^[\]`]*)(?:\](?:\([^)\s]*)?)?$/, "$1").replace(/(?<![\s*_~])[\s*_~]+$/, "");
  /** @type {import("./inline.js").Opener[]} */
  const open = [];
  inline(line, open);
  return text.slice(0, start) + open.reduceRight((closed, { marker }) => closed + marker, line);
}
