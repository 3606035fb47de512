// The server escapes a message's content for HTML. This gives it back as it was typed.

/** @type {Record<string, string>} */
const ESCAPED = { "&amp;": "&", "&lt;": "<", "&gt;": ">", "&quot;": '"', "&#39;": "'" };

/** @param {string} content */
export const unescaped = (content) =>
  content.replace(/&(?:amp|lt|gt|quot|#39);/g, (entity) => ESCAPED[entity]);
