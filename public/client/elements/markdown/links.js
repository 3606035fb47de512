// Finds the links in a message.

// A link stops at the punctuation of other scripts, which may have no space after it, and at direction marks.
const CANDIDATE =
  /(?<![\w@./-])(?:https?:\/\/|www\.)[^\s<>"`“”„«»…\u060c\u061b\u061c\u061f\u06d4\u0964\u0965\u0589\u05c3\u104a\u104b\u1361-\u1368\u17d4\u200e\u200f\u202a-\u202e\u2066-\u2069\u3000-\u3004\u3008-\u3020\uff01-\uff0f\uff1a-\uff20\uff61-\uff64]+/gi;
const OPENERS = new Map([
  [")", "("],
  ["]", "["],
  ["}", "{"],
]);

/**
 * Removes the sentence's own punctuation, and any bracket or emphasis that the link did not open.
 * @param {string} link @param {boolean} followsAsterisk
 */
function trimmed(link, followsAsterisk) {
  const count = (/** @type {string} */ mark) => link.split(mark).length;
  const unopened = new Map([...OPENERS].map(([closer, opener]) => [closer, count(closer) - count(opener)]));
  for (let end = link.length; ; end--) {
    const last = link.charAt(end - 1);
    const strays = unopened.get(last) ?? 0;
    if (strays > 0) unopened.set(last, strays - 1);
    else if (!(last === "*" ? followsAsterisk : /[.,;:!?'’]/.test(last))) return link.slice(0, end);
  }
}

/** @param {string} text @returns {{ text: string, href?: string }[]} */
export function withLinks(text) {
  const parts = [];
  let position = 0;
  for (const match of text.matchAll(CANDIDATE)) {
    const link = trimmed(match[0], text.slice(position, match.index).includes("*"));
    const href = /^www/i.test(link) ? `https://${link}` : link;
    if (!/^(https?:\/\/|www\.)./i.test(link) || !URL.canParse(href)) continue;
    parts.push({ text: text.slice(position, match.index) }, { text: link, href });
    position = match.index + link.length;
  }
  return [...parts, { text: text.slice(position) }];
}
