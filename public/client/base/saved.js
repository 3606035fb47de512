// Keeps JSON in the app's storage. A storage that is full, forbidden or garbled must not stop the chat.

/** @import { Options } from "../types.js" */
/** @typedef {{ read(): any, write(value: object | null): void }} Slot */

/** @param {Options["storage"]} storage @param {string} key @returns {Slot} */
export const slot = (storage, key) => ({
  read() {
    try {
      return JSON.parse(storage?.getItem(key) ?? "null");
    } catch {
      return null;
    }
  },
  write(value) {
    try {
      if (value) storage?.setItem(key, JSON.stringify(value));
      else storage?.removeItem(key);
    } catch {
      // The value then lasts as long as the page does.
    }
  },
});

export class Saved {
  #storage;
  #api;

  /** @param {Options} options */
  constructor({ storage, url }) {
    if (isAsynchronous(storage))
      throw new TypeError("storage must be synchronous, as localStorage is. This one returns promises.");
    this.#storage = storage;
    const page = globalThis.document?.baseURI;
    this.#api = `${page?.startsWith("http") ? new URL(url, page) : url}`.replace(/\/+$/, "");
  }

  /** Each API has keys of its own. @param {string} name */
  keyOf(name) {
    return `chat-rooms:${this.#api}:${name}`;
  }

  /** @param {string} name */
  own(name) {
    return slot(this.#storage, this.keyOf(name));
  }

  /** Lists what this API has stored. It is empty unless the storage lists its keys, as a browser's does. */
  names() {
    const start = this.keyOf("");
    return Object.keys(this.#storage ?? {}).flatMap((key) =>
      key.startsWith(start) ? key.slice(start.length) : [],
    );
  }

  /** Opens the slot in which version 1.0 of the client kept the same thing, for every API at once. @param {string} name */
  inherited(name) {
    return slot(this.#storage, `chat-rooms:${name}`);
  }
}

/** @param {"localStorage" | "sessionStorage"} name */
export function browserStorage(name) {
  try {
    return globalThis.document && globalThis[name];
  } catch {
    return undefined; // A sandboxed frame may not even ask.
  }
}

/** @param {Options["storage"]} storage */
function isAsynchronous(storage) {
  try {
    return typeof Object(storage?.getItem("chat-rooms:session")).then === "function";
  } catch {
    return false;
  }
}
