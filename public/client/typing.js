// Who is typing in a room, and telling the room that we are.

/** @import { Scope } from "./scope.js" */

const REPEAT_MS = 5000;
const FORGET_MS = 8000;

export class Typing {
  /** @type {Map<string, () => void>} */
  #others = new Map();
  #toldAt = -Infinity;

  get names() {
    return [...this.#others.keys()];
  }

  /** @param {Scope} scope @param {string} name @param {boolean} isTyping @param {() => void} onExpiry */
  hear(scope, name, isTyping, onExpiry) {
    this.#others.get(name)?.();
    if (!isTyping) return void this.#others.delete(name);
    const expire = () => this.#others.delete(name) && onExpiry();
    this.#others.set(name, scope.after(FORGET_MS, expire));
  }

  /** @param {boolean} isTyping @returns whether the room should be told */
  isNews(isTyping) {
    const since = Date.now() - this.#toldAt;
    if (isTyping ? since < REPEAT_MS : since > FORGET_MS) return false;
    this.#toldAt = isTyping ? Date.now() : -Infinity;
    return true;
  }
}
