// Reads the Markdown that people and assistants write. Anything that is not clearly Markdown stays as typed.

import { closingOf, isLanguage } from "./code.js";
import { branch, inline } from "./inline.js";
import { completed } from "./unfinished.js";

/** @import { Branch, Piece } from "./inline.js" */
/**
 * @typedef {{ depth: number, hasLists: boolean }} Place
 * @typedef {(lines: string[], at: number, place: Place) => [Piece[], end: number] | undefined} Reader
 */

const DEEPEST = 6;
const ITEM = /^(([ \t]*)([-*+•]|\d{1,3}[.)]) +)(\S.*)/;
// A person may open a block of code at the end of a sentence.
const FENCE = /^([ \t]*)(`{3,}(?!.*`)|~{3,}(?!.*~))(.*)|^([^`]+)(```)[\w+#-]*$/;
const MORE_THAN = /^ *>+ +[-+−~]?\p{Sc}?[.,]?\p{Nd}(?!\d*[.)] )/u;
const RULE = /^ {0,3}([-*_])(?: *\1){2,} *$/;
const DIVIDER = /^(:?)-+(:?)$/;

/** @param {string} text @param {boolean} isGrowing more of it is coming @returns {Piece[]} */
export function parse(text, isGrowing = false) {
  const lines = (isGrowing ? completed(text) : text).split(/\r?\n/);
  // One line such as "- Anna" or "1. May" is no list.
  const hasLists = isGrowing || lines.filter((line) => ITEM.test(line.replace(/^[> ]+/, ""))).length > 1;
  return blocks(lines, { depth: 0, hasLists });
}

/** @param {string[]} lines @param {Place} place @returns {Piece[]} */
function blocks(lines, place) {
  /** @type {Piece[]} */
  const pieces = [];
  for (let [at, start] = [0, 0]; at <= lines.length; ) {
    const [block, end = at + 1] = (at < lines.length && blockAt(lines, at, place)) || [];
    if (block || at === lines.length) {
      const plain = lines.slice(start, at).join("\n");
      pieces.push(
        ...inline(block || start ? plain.replace(/^\s*\n/, "").trimEnd() : plain),
        ...(block ?? []),
      );
      start = end;
    }
    at = end;
  }
  return pieces;
}

/** @type {Reader} */
function blockAt(lines, at, { depth, hasLists }) {
  for (const read of depth < DEEPEST ? [ruleAt, quoteAt, listAt, codeAt, headingAt, tableAt] : []) {
    const found = read(lines, at, { depth: depth + 1, hasLists });
    if (found) return found;
  }
  return undefined;
}

/** Stars or a line that are all of a message may be a rating, or a masked word. @type {Reader} */
const ruleAt = (lines, at) =>
  lines.length > 1 && RULE.test(lines[at]) && !/\*{4}/.test(lines[at])
    ? [[branch("hr", [])], at + 1]
    : undefined;

/** @type {Reader} */
function headingAt(lines, at) {
  const marked = /^ {0,3}#{1,6} +(\S.*)/.exec(lines[at]);
  if (marked) return [[branch("heading", inline(marked[1].replace(/ #+$/, "")))], at + 1];
  const isUnderlined = lines[at].trim() && !lines[at - 1]?.trim() && /^(={3,}|-{3,}) *$/.test(lines[at + 1]);
  return isUnderlined ? [[branch("heading", inline(lines[at]))], at + 2] : undefined;
}

/** In "> 5 kg" the sign means "more than", which a quote would lose. @type {Reader} */
function quoteAt(lines, at, place) {
  if (!/^ {0,3}>+ +\S/.test(lines[at])) return undefined;
  const end = endOf(lines, at, /^ {0,3}>+( |$)/);
  if (lines.slice(at, end).every((line) => MORE_THAN.test(line))) return undefined;
  const quoted = lines.slice(at, end).map((line) => line.replace(/^ *> ?/, ""));
  return [[branch("blockquote", blocks(quoted, place))], end];
}

/** A block that is never closed goes on to the end, since an answer can be stopped in it. @type {Reader} */
function codeAt(lines, at) {
  const found = FENCE.exec(lines[at]);
  if (!found) return undefined;
  const [, margin = "", ownFence, info = "", sentence = "", fence = ownFence] = found;
  const { end, last, after } = closingOf(lines, at + 1, fence, margin.length);
  const body = lines.slice(at + 1, end).map((line) => outdented(line, margin.length));
  const code = [...(isLanguage(info) ? [] : [info]), ...body, ...(last.trim() ? [last] : [])].join("\n");
  const isCode = end < lines.length || (!sentence && body.some((line) => line.trim()));
  const pre = branch("pre", [branch("code", [code.trimEnd()])]);
  return isCode ? [[...inline(sentence), pre, ...inline(after.trim())], end + 1] : undefined;
}

/** @type {Reader} */
function listAt(lines, at, place) {
  const first = ITEM.exec(lines[at]);
  if (!first || isSigned(lines, at, first[2])) return undefined;
  const [margin, kind] = [indentOf(first[2]), first[3].at(-1)];
  /** @type {{ number: number, indent: number, lines: string[] }[]} */
  const items = [];
  let end = at;
  for (let next = at; next < lines.length; next++) {
    const [line, item, above] = [lines[next], ITEM.exec(lines[next]), items[items.length - 1]];
    if (!line.trim()) above.lines.push("");
    else if (indentOf(line) > margin + 1) {
      above.indent = Math.min(above.indent, indentOf(line));
      above.lines.push(outdented(line, above.indent));
    } else if (
      item &&
      item[3].at(-1) === kind &&
      !ruleAt(lines, next, place) &&
      !isSigned(lines, next, item[2])
    )
      items.push({ number: Number.parseInt(item[3], 10), indent: item[1].length, lines: [item[4]] });
    else break;
    if (line.trim()) end = next + 1;
  }
  if (end - at === 1 && !place.hasLists) return undefined;
  const numbers = countedUp(items.map(({ number }) => number));
  const children = items.map(({ lines }, at) =>
    branch("li", blocks(lines.join("\n").trimEnd().split("\n"), place), { number: numbers[at] }),
  );
  return [[branch(items[0].number >= 0 ? "ol" : "ul", children)], end];
}

/** A list that is written "1. 1. 1." counts up. A gap or a countdown stays as it was typed. @param {number[]} typed */
function countedUp(typed) {
  const shown = [...typed];
  for (let at = 1; at < typed.length; at++)
    if (typed[at] >= typed[at - 1]) shown[at] = Math.max(typed[at], shown[at - 1] + 1);
  return shown;
}

/** In a sum, a diff or pros and cons, a plus or a minus means something that a bullet would lose. @param {string[]} lines @param {number} at @param {string} margin */
function isSigned(lines, at, margin) {
  const startsWith = (/** @type {string} */ line, /** @type {RegExp} */ start) =>
    line.startsWith(margin) && start.test(line.slice(margin.length));
  if (!startsWith(lines[at], /^[-+]/)) return false;
  const near = lines.slice(Math.max(at - 12, 0), at + 12);
  const has = (/** @type {RegExp} */ start) => near.some((line) => startsWith(line, start));
  return has(/^=[ \d]/) || (!margin && has(/^\+ +\p{Sc}?\d/u)) || (has(/^\+ /) && has(/^- /));
}

/** @type {Reader} */
function tableAt(lines, at) {
  if (!lines[at].includes("|") || !lines[at + 1]?.includes("|")) return undefined;
  const dividers = cellsOf(lines[at + 1]).map((cell) => DIVIDER.exec(cell));
  if (dividers.includes(null) || dividers.length !== cellsOf(lines[at]).length) return undefined;
  const aligns = dividers.map((colons) => (!colons?.[2] ? "" : colons[1] ? "center" : "end"));
  /** @param {string} line @param {Branch["kind"]} kind */
  const row = (line, kind) =>
    branch(
      "tr",
      cellsOf(line).map((cell, column) => branch(kind, inline(cell), { align: aligns[column] })),
    );
  const end = endOf(lines, at + 2, /\|/);
  const body = lines.slice(at + 2, end).map((line) => row(line, "td"));
  return [[branch("table", [row(lines[at], "th"), ...body])], end];
}

/** @param {string} line */
const cellsOf = (line) =>
  line
    .trim()
    .replace(/^\||(?<!\\)\|$/g, "")
    .split(/(?<!\\)\|/)
    .map((cell) =>
      cell
        .trim()
        .replaceAll("\\|", "|")
        .replace(/<br ?\/?>/g, "\n"),
    );

/** Finds the first line from `at` on that does not fit the pattern. @param {string[]} lines @param {number} at @param {RegExp} pattern */
function endOf(lines, at, pattern) {
  let end = at;
  while (end < lines.length && pattern.test(lines[end])) end++;
  return end;
}

/** @param {string} line */
const indentOf = (line) => line.replace(/[^ \t].*/s, "").replaceAll("\t", "    ").length;

/** @param {string} line @param {number} width */
const outdented = (line, width) =>
  line.slice(width && line[0] === "\t" ? 1 : Math.min(width, line.search(/[^ ]|$/)));
