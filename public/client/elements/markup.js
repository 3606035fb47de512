// Turns a message's text into elements, with its Markdown, its links and its mentions.

import { plainName } from "../base/text.js";
import { h } from "./dom.js";
import { parse } from "./markdown/blocks.js";

/** @import { Message } from "../types.js" */
/** @import { Child } from "./dom.js" */
/** @import { Piece } from "./markdown/inline.js" */

/** @param {string} text @param {string[]} labels such as "@Zoë", which are shown as mentions */
export function markup(text, labels, isGrowing = false) {
  const sorted = longestFirst(labels);
  return parse(text, isGrowing).flatMap((piece) => drawn(piece, sorted));
}

/** Sets a line's mentions apart, so that they do not decide which way it runs. @param {string} line @param {string[]} labels */
export const isolateMentions = (line, labels) =>
  mentioned(line, longestFirst([...labels, /^@[\w-]+/.exec(line)?.[0] ?? ""]), "");

/** @param {string[]} labels */
const longestFirst = (labels) => labels.filter(Boolean).sort((a, b) => b.length - a.length);

/** Gives a message as plain text, for a preview, a quote or a screen reader. @param {Pick<Message, "text" | "attachments">} message */
export const summary = ({ text, attachments }, most = Infinity) =>
  parse(text.slice(0, most)).map(textOf).join("").trim() || plainName(attachments[0]?.name ?? "");

/** @param {Piece} piece @returns {string} */
function textOf(piece) {
  if (typeof piece === "string") return piece;
  const text = piece.children.map(textOf).join("");
  return /^(strong|em|s|code|a)$/.test(piece.kind) ? text : ` ${text} `;
}

/** @param {Piece} piece @param {string[]} labels @returns {Child[]} */
function drawn(piece, labels) {
  if (typeof piece === "string") return mentioned(piece, labels, "mention");
  const { kind, href = "", isLabelled, number = NaN, align = "" } = piece;
  const children = piece.children.flatMap((child) => drawn(child, kind === "code" || href ? [] : labels));
  if (kind === "heading") return [h("div", "subject", { role: "heading", "aria-level": 2 }, ...children)];
  if (kind === "table") return [h("div", "table", { tabindex: -1 }, h("table", "", {}, ...children))];
  if (kind !== "a") return [h(kind, align, { value: number >= 0 && number }, ...children)];
  const { host, pathname } = new URL(href);
  const link = { href, target: host ? "_blank" : null, rel: "noopener noreferrer" };
  if (!isLabelled || (!host && textOf(piece) === pathname)) return [h("a", "", link, ...children)];
  // A label can claim any address, so the real host, e-mail address or number is shown beside it.
  return [
    h("a", "", link, h("bdi", "", {}, ...children)),
    " ",
    h("bdi", "host", { dir: "ltr" }, `(${host || pathname})`),
  ];
}

/** @param {string} text @param {string[]} labels @param {string} classes @returns {Child[]} */
function mentioned(text, [label, ...others], classes) {
  if (!label) return [text];
  return text
    .split(label)
    .flatMap((part, at) => [at && h("bdi", classes, {}, label), ...mentioned(part, others, classes)]);
}
