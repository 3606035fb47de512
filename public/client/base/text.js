// The server escapes a message's content for HTML. This gives it back as it was typed.

/** @type {Record<string, string>} */
const ESCAPED = { "&amp;": "&", "&lt;": "<", "&gt;": ">", "&quot;": '"', "&#39;": "'" };

/** @param {string} content */
export const unescaped = (content) =>
  content.replace(/&(?:amp|lt|gt|quot|#39);/g, (entity) => ESCAPED[entity]);

/** Removes control characters and direction marks, which can disguise a file's extension. @param {string} name */
export const plainName = (name) => name.replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, "");
