// Keeps the files of one person's unsent messages. They are in the browser's cache storage, so that they outlive the tab.
// Where that is missing, forbidden or full, a file lasts as long as its page.

/** @import { Unsent } from "./unsent.js" */

/** The cache needs an address for each file. Nothing is ever fetched from it. @param {string} key @param {number} at */
const addressOf = (key, at) => `https://unsent.invalid/${key}/${at}`;

export class KeptFiles {
  /** @type {Promise<unknown>} */
  #lastStep = Promise.resolve();
  #name;

  /** @param {string} [name] Without a name, nothing is kept. */
  constructor(name) {
    this.#name = name;
  }

  /** @param {Unsent} unsent @param {Blob[]} blobs */
  put({ key }, blobs) {
    for (const [at, blob] of blobs.entries())
      this.#inTurn((cache) => cache.put(addressOf(key, at), new Response(blob)));
  }

  /** Gives all of a message's files, or none. @param {Unsent} unsent */
  async get({ key, files = [] }) {
    const found = [];
    for (const [at, { name, type }] of files.entries()) {
      const blob = await this.#inTurn(async (cache) => (await cache.match(addressOf(key, at)))?.blob());
      if (!blob) return [];
      found.push(new File([blob], name, { type }));
    }
    return found;
  }

  /** @param {Unsent} unsent */
  remove({ key, files = [] }) {
    for (const at of files.keys()) this.#inTurn((cache) => cache.delete(addressOf(key, at)));
  }

  forget() {
    this.#inTurn(() => caches.delete(`${this.#name}`));
  }

  /** Steps run one at a time, so that a removal cannot overtake the write. @template T @param {(cache: Cache) => Promise<T>} step */
  #inTurn(step) {
    const result = this.#lastStep
      .then(async () => (this.#name ? step(await caches.open(this.#name)) : undefined))
      .catch(() => undefined);
    this.#lastStep = result;
    return result;
  }
}
