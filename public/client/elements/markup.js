// A message's text with its links, mentions, **bold**, *italic*, `code` and code blocks.

import { h } from "./dom.js";
import { withLinks } from "./links.js";

/** @import { Child } from "./dom.js" */

const BLOCK = /\n?```(?:[\w+#-]*\n)?(.+?)\n?```\n?/s;
// A marker counts only at the edge of a word, so that 2*3*4 stays as it is.
const INLINE =
  /`([^`\n]+)`|(?<![A-Za-z0-9*/])(?:\*\*(?=\S)(.+?)(?<=\S)\*\*|\*(?=[^\s*])([^*\n]+?)(?<=\S)\*)(?![A-Za-z0-9*])/;

/** @param {string} text @param {string[]} labels such as "@Zoë", which are shown as mentions @returns {Child[]} */
export const markup = (text, labels) =>
  text
    .split(BLOCK)
    .flatMap((part, at) => (at % 2 ? h("pre", "", {}, h("code", "", {}, part)) : inline(part, labels)));

/** For a preview or a quote. @param {string} text */
export const withoutMarkup = (text) =>
  text.replace(new RegExp(BLOCK, "gs"), " $1 ").replace(new RegExp(INLINE, "g"), "$1$2$3").trim();

/** @param {string} text @param {string[]} labels @returns {Child[]} */
function inline(text, labels) {
  return text.split(INLINE).flatMap((part, at) => {
    if (!part) return [];
    if (at % 4 === 1) return h("code", "", {}, part);
    return at % 4 ? h(at % 4 === 2 ? "strong" : "em", "", {}, ...inline(part, labels)) : linked(part, labels);
  });
}

/** @param {string} text @param {string[]} labels */
const linked = (text, labels) =>
  withLinks(text).flatMap(({ text, href }) =>
    href ? h("a", "", { href, target: "_blank", rel: "noopener noreferrer" }, text) : mentioned(text, labels),
  );

/** @param {string} text @param {string[]} labels @returns {Child[]} */
function mentioned(text, [label, ...others]) {
  if (!label) return [text];
  return text
    .split(label)
    .flatMap((part, at) => [at && h("bdi", "mention", {}, label), ...mentioned(part, others)]);
}
