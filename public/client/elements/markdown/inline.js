// Reads the Markdown within a line: code, links and emphasis.

import { SPACED_LETTER } from "../letters.js";
import { withLinks } from "./links.js";

/**
 * @typedef {string | Branch} Piece
 * @typedef {object} Branch
 * @property {"strong" | "em" | "s" | "code" | "a" | "pre" | "heading" | "blockquote" | "hr" | "ul" | "ol" | "li"
 *   | "table" | "tr" | "th" | "td"} kind
 * @property {Piece[]} children
 * @property {string} [href]
 * @property {boolean} [isLabelled] a link whose text is not its address
 * @property {number} [number] of an item
 * @property {string} [align] of a cell
 */
/** @typedef {{ marker: string, at: number, end: number }} Opener `at` counts pieces, and `end` characters */

// Markers do not reach into any of these.
const WHOLE = new RegExp(
  [
    // A backslash in a Windows path or a shrug is no escape.
    /\\(?<!\b[A-Z]:\S{0,99}|¯\\)(?<escaped>[*_`~|#$>+[\]-]|(?<=\d\\)\.)/,
    /(?<!`)(?<ticks>`+)(?!`)(?<code>.+?)(?<!`)\k<ticks>(?!`)/,
    /(?<!`)```(?!`)(?<lines>[^`]+)```/,
    /!?\[(?<label>[^[\]\n]+)\]\((?<href>(?:https?:\/\/|mailto:|tel:|sms:)(?:[^\s()]|\([^\s()]*\))+)(?: "[^"\n]*")?\)/,
    /<(?<address>(?:https?:\/\/|mailto:|tel:|sms:)[^\s<>]+)>/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "gi",
);
const STAND_IN = "\ufffc";
const WORD = /[\p{L}\p{N}\p{Extended_Pictographic}\ufffc]/u;
const LETTER = "[\\p{L}\\p{N}\\p{M}]";
const DEEPEST = 8;

/** Makes the patterns for what may not come before a marker that opens, and after one that closes. @param {string} before @param {string} after */
const edges = (before, after) => [new RegExp(`(?:${before})$`, "u"), new RegExp(`^(?:${after})`, "u")];
// Markers count only at the edge of a word, so that 2*3*4, snake_case and __init__.py stay.
const SINGLE = edges(`${LETTER}|/`, LETTER);
const DOUBLE = edges(`${SPACED_LETTER}|/`, SPACED_LETTER);
const UNDERSCORE = edges(`[^\\s*~(["'“‘«]`, `\\.?${LETTER}|[(/]`);

/** @param {Branch["kind"]} kind @param {Piece[]} children @param {Partial<Branch>} [more] @returns {Branch} */
export const branch = (kind, children, more) => ({ kind, children, ...more });

/** @param {string} text @param {Opener[]} open is left with the markers that were not closed @returns {Piece[]} */
export function inline(text, open = [], isLabel = false) {
  /** @type {Piece[]} */
  const whole = [];
  const standIn = (/** @type {Piece} */ piece) => `${whole.push(piece) && STAND_IN}`;
  const plain = (/** @type {string} */ part) =>
    (isLabel ? [{ text: part }] : withLinks(part))
      .map(({ text, href }) =>
        href ? standIn(branch("a", [text], { href })) : text.replaceAll(STAND_IN, standIn),
      )
      .join("");
  let [marked, position] = ["", 0];
  for (const { 0: typed, index, groups = {} } of text.matchAll(WHOLE)) {
    marked += plain(text.slice(position, index)) + standIn(pieceOf(groups, isLabel) ?? typed);
    position = index + typed.length;
  }
  return emphasised(marked + plain(text.slice(position)), whole, open);
}

/** @param {Record<string, string | undefined>} found @param {boolean} isLabel @returns {Piece | undefined} */
function pieceOf({ escaped, code, lines, label, address, href = address }, isLabel) {
  if (code) return branch("code", [code.replace(/^ (.+) $/, "$1")]);
  if (lines) return branch("pre", [branch("code", [lines])]);
  if (!href || isLabel || !URL.canParse(href)) return escaped;
  return branch("a", label ? inline(label, [], true) : [href], { href, isLabelled: Boolean(label) });
}

/** @param {string} text @param {Piece[]} whole what its stand-ins stand for, in order @param {Opener[]} open */
function emphasised(text, whole, open) {
  /** @type {Piece[]} */
  const pieces = [];
  let [end, lastWordEnd] = [0, 0];

  /** Closes what it can with this marker, and gives what is left of it. @param {string} marker @param {boolean} mayOpen @returns {string} */
  function close(marker, mayOpen) {
    const fits = (/** @type {Opener} */ other) =>
      other.marker[0] === marker[0] && (!mayOpen || other.marker.length + marker.length !== 3);
    const opener = open.findLast(fits);
    if (!opener || opener.end >= lastWordEnd) return marker;
    const used = Math.min(opener.marker.length, marker.length, 2);
    const kind = marker[0] === "~" ? "s" : used === 1 ? "em" : "strong";
    pieces[opener.at] = opener.marker = opener.marker.slice(used);
    pieces.push(branch(kind, pieces.splice(opener.at + 1).filter(Boolean)));
    open.length = open.indexOf(opener) + (opener.marker ? 1 : 0);
    return close(marker.slice(used), mayOpen);
  }

  for (const part of text.split(/(\*+|_+|~+|\n|\ufffc)/)) {
    const start = end;
    end += part.length;
    if (WORD.test(part)) lastWordEnd = end;
    if (part === "\n") open.length = 0;
    if (!/^(\*{1,3}|_{1,3}|~~)$/.test(part)) {
      pieces.push(part === STAND_IN ? (whole.shift() ?? "") : part);
      continue;
    }
    const [before, after] = [text.slice(Math.max(start - 2, 0), start), text.slice(end, end + 3)];
    const [barsOpening, barsClosing] = part[0] === "_" ? UNDERSCORE : part === "*" ? SINGLE : DOUBLE;
    const mayOpen = /^\S/.test(after) && !barsOpening.test(before) && open.length < DEEPEST;
    const marker = /\S$/.test(before) && !barsClosing.test(after) ? close(part, mayOpen) : part;
    if (marker && mayOpen) open.push({ marker, at: pieces.length, end });
    pieces.push(marker);
  }
  return pieces.filter(Boolean);
}
