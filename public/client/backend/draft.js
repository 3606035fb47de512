// Holds the text that has come from an answer's source and has not been sent yet.

import { splitAt } from "./splitting.js";

/** @import { Source, Tokens } from "../server-types.js" */

// The chat shows this many characters of an answer. The source is read no further ahead than that.
export const MOST_HELD = 50_000;

/** @param {number} ms */
export const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export class Draft {
  text = "";
  isOver = false;
  /** Says whether the source came to its own end. */
  isWhole = false;
  /** @type {{ error: unknown } | undefined} */
  failure;
  #ending = new AbortController();
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #stall;
  #opening;

  /** @param {Source} source */
  constructor(source) {
    const open = async () =>
      readerOf(await (typeof source === "function" ? source(this.#ending.signal) : source));
    this.#opening = open();
    this.#opening.catch(() => {}); // `read` handles the failure.
  }

  get isFull() {
    return this.text.trimEnd().length > MOST_HELD;
  }

  /** Leaves only what fits into one message of `most` characters. @param {number} most */
  takeFullParts(most) {
    const parts = [];
    while (this.text.trimEnd().length > most) {
      const [part, rest] = splitAt(this.text, most);
      this.text = rest;
      if (part.trim()) parts.push(part);
    }
    return parts;
  }

  /** @param {number} stallSeconds */
  async read(stallSeconds) {
    const stalled = () =>
      this.#fail(new Error(`The stream's source gave nothing for ${stallSeconds} seconds`));
    try {
      while (!this.isOver) {
        this.#stall = setTimeout(stalled, Math.min(stallSeconds * 1000, 2 ** 31 - 1));
        const { done, value } = await (await this.#opening).next();
        clearTimeout(this.#stall);
        if (this.isOver) return;
        if (done) this.isOver = this.isWhole = true;
        else if (typeof value === "string") this.text += value;
        else throw new TypeError("The source of a stream must give strings");
        while (this.isFull && !this.isOver) await wait(10);
      }
    } catch (error) {
      this.#fail(error);
    }
  }

  /** This does not wait for the source, because a generator ends only once its current step has. */
  cancel() {
    if (this.isOver) return;
    this.isOver = true;
    clearTimeout(this.#stall);
    this.#ending.abort();
    this.#opening.then((reader) => reader.close()).catch(() => {});
  }

  /** @param {unknown} error */
  #fail(error) {
    if (!this.isOver) this.failure = { error };
    this.cancel();
  }
}

/** @param {Iterable<string> | AsyncIterable<string>} tokens */
const iteratorOf = (tokens) =>
  Symbol.asyncIterator in tokens ? tokens[Symbol.asyncIterator]() : tokens[Symbol.iterator]();

/** @param {Tokens} tokens */
function readerOf(tokens) {
  const parts = "getReader" in tokens ? tokens.getReader() : iteratorOf(tokens);
  return {
    next: () => ("read" in parts ? parts.read() : parts.next()),
    close: async () => void (await ("read" in parts ? parts.cancel() : parts.return?.())),
  };
}
