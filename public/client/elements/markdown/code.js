// Finds where a block of code ends, and whether the text after its opening fence is code. People are less strict about
// both than Markdown is: they write ```x = 1 on the first line, and y = 2``` on the last.

const LANGUAGE = /^ ?[\w+#.,{}:/-]*\s*$/;
// These are never the start of a command, as python and sh can be, so whatever follows them is an option.
const ONLY_A_LANGUAGE =
  /^ ?([jt]sx?|(java|type)script|json|html|s?css|ya?ml|toml|xml|mdx?|py|rust|cpp|c\+\+|csharp|sql|shell|text|vue) /;
const OPTIONS = new RegExp(
  [
    /\{[\w.#=,"' -]*\}/,
    /[ :][\w-]+=(?:"[^"]*"|'[^']*'|\{[^{}]*\}|[^\s"]+)/,
    / (?:\[[\w ./-]+\]|\/\w+\/|show[A-Z]\w+|no[-_]?(?:run|copy|wrap)|[\w:-]*[Nn]umber\w*|linenums|copy|wrap|ignore)(?!\S)/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "g",
);

/** Says whether the rest of an opening fence's line only names a language and its options. @param {string} info */
export const isLanguage = (info) => ONLY_A_LANGUAGE.test(info) || LANGUAGE.test(info.replace(OPTIONS, ""));

/**
 * Finds the line that closes a block, with the code before its fence and the text after it.
 * @param {string[]} lines @param {number} start the block's first line of code
 * @param {string} fence @param {number} margin the indentation of the opening fence
 */
export function closingOf(lines, start, fence, margin) {
  const [mark, rest] = [fence[0], lines.slice(start)];
  const alone = new RegExp(`^[ \\t]{0,${margin + 3}}${fence}+\\s*$`);
  const amongText = new RegExp(`^([^${mark}]*)${fence}+(\\s[^${mark}]*)?$`);
  const proper = rest.findIndex((line) => alone.test(line));
  const startsWithFence = (/** @type {string} */ line) => line.trimStart().startsWith(fence);
  let fencesBelow = rest.filter(startsWithFence).length;
  for (const [at, line] of rest.entries()) {
    if (at === proper) return { end: start + at, last: "", after: "" };
    if (startsWithFence(line)) fencesBelow--;
    const [found, last, after = ""] = amongText.exec(line) ?? [];
    const isWithinLine = last?.trim() && after.trim() && /[\s"']$/.test(last);
    // If the fences below make pairs, they belong to other blocks.
    const isLastChance = proper < 0 || (fencesBelow % 2 === 0 && line.trim() !== fence);
    if (found && !isWithinLine && isLastChance) return { end: start + at, last, after };
  }
  return { end: lines.length, last: "", after: "" };
}
