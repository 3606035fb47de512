// Finds the links in a message.

// It stops at Chinese and Japanese punctuation, which has no space after it, and at direction marks.
const CANDIDATE =
  /(?<![\w@./-])(?:https?:\/\/|www\.)[^\s<>"“”«»…\u200e\u200f\u202a-\u202e\u2066-\u2069\u3000-\u3004\u3008-\u3020\uff01-\uff0f\uff1a-\uff20\uff61-\uff64]+/gi;
const OPENERS = new Map([
  [")", "("],
  ["]", "["],
  ["}", "{"],
]);

/** Without the sentence's own punctuation, and any bracket that the link did not open. @param {string} link @returns {string} */
function trimmed(link) {
  const count = (/** @type {string} */ mark) => link.split(mark).length;
  const unopened = new Map([...OPENERS].map(([closer, opener]) => [closer, count(closer) - count(opener)]));
  for (let end = link.length; ; end--) {
    const last = link.charAt(end - 1);
    const strays = unopened.get(last) ?? 0;
    if (strays > 0) unopened.set(last, strays - 1);
    else if (!/[.,;:!?'*]/.test(last)) return link.slice(0, end);
  }
}

/** @param {string} text @returns {{ text: string, href?: string }[]} */
export function withLinks(text) {
  const parts = [];
  let position = 0;
  for (const match of text.matchAll(CANDIDATE)) {
    const link = trimmed(match[0]);
    const href = /^www/i.test(link) ? `https://${link}` : link;
    if (!/^(https?:\/\/|www\.)./i.test(link) || !URL.canParse(href)) continue;
    parts.push({ text: text.slice(position, match.index) }, { text: link, href });
    position = match.index + link.length;
  }
  return [...parts, { text: text.slice(position) }];
}
