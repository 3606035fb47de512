// The text that has come from an answer's source and has not been sent yet.

/** @import { Source, Tokens } from "../server-types.js" */

/** @param {number} ms */
export const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export class Draft {
  text = "";
  isOver = false;
  /** Whether the source came to its own end. */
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
    this.#opening.catch(() => {}); // `read` meets it
  }

  /** @param {number} most */
  isLongerThan(most) {
    return this.text.trimEnd().length > most;
  }

  /** @param {number} most characters in a message. It reads no further ahead than that @param {number} stallSeconds */
  async read(most, stallSeconds) {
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
        while (this.isLongerThan(most) && !this.isOver) await wait(10);
      }
    } catch (error) {
      this.#fail(error);
    }
  }

  /** It is not waited for, because a generator ends only once its current step has. */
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

/** @param {Tokens} tokens */
function readerOf(tokens) {
  const parts = "getReader" in tokens ? tokens.getReader() : tokens[Symbol.asyncIterator]();
  return {
    next: () => ("read" in parts ? parts.read() : parts.next()),
    close: async () => void (await ("read" in parts ? parts.cancel() : parts.return?.())),
  };
}
