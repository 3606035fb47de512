// Each screen's address, such as #/rooms/order-1?message=abc.

/** @typedef {Record<string, string | undefined>} Query */

/** @param {string} section @param {string} [id] @param {Query} query */
export function addressOf(section, id, query = {}) {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, value]] : []));
  const path = id ? `${section}/${encodeURIComponent(id)}` : section;
  return given.length ? `#/${path}?${new URLSearchParams(given)}` : `#/${path}`;
}

export function readAddress() {
  const [, section, id = "", query] = /^(?:#\/([^/?]*)(?:\/([^?]*))?\??(.*))?/.exec(location.hash) ?? [];
  return {
    section: section || "overview",
    id: decoded(id),
    query: /** @type {Query} */ (Object.fromEntries(new URLSearchParams(query))),
  };
}

/** Keeps a search in the address, without a step in the history for each letter. @param {Query} query */
export function noteQuery(query) {
  const { section, id } = readAddress();
  history.replaceState(null, "", addressOf(section, id, query));
}

/** Goes from the screen of something that is gone to its list, if that screen is still open. @param {string} section @param {string} id */
export function leave(section, id) {
  const current = readAddress();
  if (current.section === section && current.id === id) location.replace(addressOf(section));
}

/** @param {string} text */
function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
