// Reads the Markdown that people and assistants write. Anything that is not clearly Markdown stays as typed.

import { SPACED_LETTER } from "./letters.js";
import { withLinks } from "./links.js";

/**
 * @typedef {string | Branch} Piece
 * @typedef {object} Branch
 * @property {"strong" | "em" | "code" | "pre" | "a" | "heading" | "blockquote" | "ul" | "ol" | "li"} kind
 * @property {Piece[]} children
 * @property {string} [href]
 * @property {boolean} [isLabelled] a link whose text is not its address
 * @property {number} [number] of an item, as it was typed
 */

const FENCE = /\n?(?<!`)```(?!`)(?:[\w+#-]*\n)?(.+?)\n?```\n?/s;
const CODE_OR_LINK = /`([^`\n]+)`|\[([^[\]\n]+)\]\((https?:\/\/(?:[^\s()]|\([^\s()]*\))+)\)/;
const STAND_IN = "\ufffc"; // for a piece that markers must not reach into
const LETTER = "[\\p{L}\\p{N}\\p{M}]";
/** Markers count only at the edge of a word, so that 2*3*4 stays. @param {string} marker @param {string} letter */
const between = (marker, letter) =>
  `(?<!${letter}|[*/])(${marker})(?![\\s*])(.+?)(?<![\\s*])\\${marker === "\\*" ? 3 : 1}(?!${letter}|\\*)`;
const EMPHASIS = new RegExp(`${between("\\*{2,3}", SPACED_LETTER)}|${between("\\*", LETTER)}`, "gu");
const HAS_WORDS = /[\p{L}\p{N}\p{Extended_Pictographic}\ufffc]/u;
const ITEM = /^( *)(?:[-*+]|(\d{1,3})[.)]) +(\S.*)/;
const DEEPEST = 6;

/** @param {string} text @param {boolean} isGrowing more of it is coming @returns {Piece[]} */
export const parse = (text, isGrowing = false) =>
  (isGrowing ? settled(text) : text)
    .split(FENCE)
    .flatMap((part, at) =>
      at % 2 ? branch("pre", [branch("code", [part])]) : blocks(part.split(/\r?\n/), isGrowing ? 1 : 2, 0),
    );

/** @param {Branch["kind"]} kind @param {Piece[]} children @param {Partial<Branch>} [more] @returns {Branch} */
const branch = (kind, children, more) => ({ kind, children, ...more });

/** One line such as "- 5" or "1. May" is no list, so a list needs `fewest` items. @param {string[]} lines @param {number} fewest @param {number} depth @returns {Piece[]} */
function blocks(lines, fewest, depth) {
  /** @type {Piece[]} */
  const pieces = [];
  for (let [at, start] = [0, 0]; at <= lines.length; ) {
    const [block, end = at + 1] =
      (at < lines.length && depth < DEEPEST && blockAt(lines, at, fewest, depth)) || [];
    if (block || at === lines.length) {
      const plain = lines.slice(start, at).join("\n");
      pieces.push(
        ...inline(block || start ? plain.replace(/^\n+|\n+$/g, "") : plain),
        ...(block ? [block] : []),
      );
      start = end;
    }
    at = end;
  }
  return pieces;
}

/** @param {string[]} lines @param {number} at @param {number} fewest @param {number} depth @returns {[Branch, end: number] | undefined} */
function blockAt(lines, at, fewest, depth) {
  const heading = /^#{1,6} +(\S.*)/.exec(lines[at]);
  if (heading) return [branch("heading", inline(heading[1])), at + 1];
  if (!/^> +\S/.test(lines[at])) return listAt(lines, at, fewest, depth);
  let end = at;
  while (/^>( |$)/.test(lines[end] ?? "")) end++;
  const quoted = lines.slice(at, end).map((line) => line.slice(2));
  return [branch("blockquote", blocks(quoted, fewest, depth + 1)), end];
}

/** @param {string[]} lines @param {number} at @param {number} fewest @param {number} depth @returns {[Branch, end: number] | undefined} */
function listAt(lines, at, fewest, depth) {
  const first = ITEM.exec(lines[at]);
  if (!first) return undefined;
  /** @type {{ number: number, lines: string[] }[]} */
  const items = [];
  let end = at;
  for (let next = at; next < lines.length; next++) {
    const [line, item] = [lines[next], ITEM.exec(lines[next])];
    if (item && item[1].length <= first[1].length && !item[2] === !first[2])
      items.push({ number: Number(item[2]), lines: [item[3]] });
    else if (line.search(/\S/) > first[1].length + 1)
      items.at(-1)?.lines.push(line.slice(first[1].length + 2));
    else if (line.trim()) break;
    else continue;
    end = next + 1;
  }
  if (end - at < fewest) return undefined;
  const children = items.map(({ number, lines: [own, ...below] }) =>
    branch(
      "li",
      [...inline(below.length && !ITEM.test(below[0]) ? `${own}\n` : own), ...blocks(below, 1, depth + 1)],
      { number },
    ),
  );
  return [branch(first[2] ? "ol" : "ul", children), end];
}

/** @param {string} text @returns {Piece[]} */
function inline(text) {
  /** @type {Piece[]} */
  const whole = [];
  const set = (/** @type {Piece} */ piece) => whole.push(piece) && STAND_IN;
  const plain = (/** @type {string} */ part) =>
    withLinks(part)
      .map(({ text, href }) =>
        href ? set(branch("a", [text], { href })) : text.replace(/\ufffc/g, () => `${set(STAND_IN)}`),
      )
      .join("");
  const parts = text.split(CODE_OR_LINK);
  let marked = "";
  for (let at = 0; at < parts.length; at += 4) {
    const [before, code, label, href] = parts.slice(at, at + 4);
    marked += plain(before);
    if (code) marked += set(branch("code", [code]));
    else if (href && URL.canParse(href))
      marked += set(branch("a", emphasised(label, []), { href, isLabelled: true }));
    else if (href) marked += set(`[${label}](${href})`);
  }
  return emphasised(marked, whole);
}

/** @param {string} text @param {Piece[]} whole what its stand-ins stand for, in order @returns {Piece[]} */
function emphasised(text, whole) {
  const restored = (/** @type {string} */ part) =>
    part.split(STAND_IN).flatMap((each, at) => (at ? [whole.shift() ?? STAND_IN, each] : each));
  const pieces = [];
  let position = 0;
  for (const match of text.matchAll(EMPHASIS)) {
    const [marker, inner] = match[1] ? match.slice(1) : match.slice(3);
    if (!HAS_WORDS.test(inner)) continue;
    pieces.push(...restored(text.slice(position, match.index)));
    const children = emphasised(inner, whole);
    pieces.push(
      branch(marker === "*" ? "em" : "strong", marker === "***" ? [branch("em", children)] : children),
    );
    position = match.index + match[0].length;
  }
  return [...pieces, ...restored(text.slice(position))].filter(Boolean);
}

/** Closes what is still open, and hides a marker with nothing after it, so that neither shows for a moment. @param {string} text */
function settled(text) {
  const fences = text.split("```");
  if (fences.length % 2 === 0) {
    const code = (fences.pop() ?? "").replace(/`+$/, "");
    return fences.join("```") + (/\n\s*\S/.test(code) ? `\`\`\`${code}\n\`\`\`` : "");
  }
  const start = Math.max(text.lastIndexOf("\n") + 1, text.length - (fences.at(-1) ?? "").length);
  let line = text.slice(start).replace(/^ *(?:#+|[-*+>]|\d{1,3}[.)]?|``?) *$/, "");
  if (line.split("`").length % 2 === 0) line = line.endsWith("`") ? line.slice(0, -1) : `${line}\``;
  line = line.replace(/\[([^[\]`]*)(?:\](?:\([^)\s]*)?)?$/, "$1").replace(/[\s*]+$/, "");
  /** @type {string[]} */
  const open = [];
  for (const [, before, marker, after] of line
    .replace(/`[^`]*`/g, "x")
    .matchAll(/(?<=(^|[^*]))(\*{1,3})(?=([^*]))/g)) {
    if (open[0] === marker && before.trim()) open.shift();
    else if (after.trim() && !new RegExp(`${SPACED_LETTER}|/`, "u").test(before)) open.unshift(marker);
  }
  return text.slice(0, start) + line + open.join("");
}
