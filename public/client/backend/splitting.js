// Cuts a text that is too long for one message, so that each part reads well by itself.

import { openFence } from "../base/fences.js";

// Each line matches in one way only. With `.*\|`, the time would multiply with every row.
const TABLE_HEAD = /(?<=^|\n)([^|\n]*\|.*\n[ |:]*-[ |:-]*\n)(?:[^|\n]*\|.*\n)+$/;

/** @param {string} text */
export const withWholePairs = (text) => text.replace(/[\ud800-\udbff]$/, "");

/**
 * A block of code is closed and opened again, and the rest of a table gets its head.
 * @param {string} text @param {number} most @returns {[part: string, rest: string]}
 */
export function splitAt(text, most) {
  const [part, rest, gap] = cut(text, most);
  const code = openFence(part);
  // What is carried over has to be short, or the rest would never get shorter.
  const isShort = (/** @type {string} */ carried) => carried.length < part.length / 2;
  if (!code) {
    const head = gap === "\n" && /^.*\|/.test(rest) && TABLE_HEAD.exec(`${part}\n`)?.[1];
    return [part, head && isShort(head) ? head + rest : rest];
  }
  if (code.start > most / 2) return [text.slice(0, code.start).trimEnd(), text.slice(code.start)];
  const [opening, closing] = [`${code.margin}${code.fence}${code.info}\n`, `\n${code.margin}${code.fence}`];
  if (!isShort(opening + closing)) return [part, rest];
  const [shorter, more] = cut(text, most - closing.length, code.start + opening.length);
  return openFence(shorter) ? [shorter + closing, opening + more] : [shorter, more];
}

/** Cuts after a paragraph where it can, and else after a line or a word. @param {string} text @param {number} most */
function cut(text, most, least = 0) {
  const start = withWholePairs(text.slice(0, most));
  const gap = ["\n\n", "\n", " "].find((each) => start.lastIndexOf(each) > Math.max(most / 10, least)) ?? "";
  const end = start.lastIndexOf(gap);
  return [start.slice(0, end), text.slice(end + gap.length || 1), gap];
}
