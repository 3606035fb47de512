// JSON in the app's storage. One that is full, forbidden or garbled must not stop the chat.

/** @import { Options } from "./types.js" */

/** @param {Options["storage"]} storage @param {string} name */
export const saved = (storage, name) => ({
  read() {
    try {
      return JSON.parse(storage?.getItem(`chat-rooms:${name}`) ?? "null");
    } catch {
      return null;
    }
  },
  /** @param {object | null} value */
  write(value) {
    try {
      if (value) storage?.setItem(`chat-rooms:${name}`, JSON.stringify(value));
      else storage?.removeItem(`chat-rooms:${name}`);
    } catch {
      // It then lasts as long as the page does.
    }
  },
});
