// Tracks who is typing in a room, and when to tell the room that we are.

/** @import { Scope } from "../base/scope.js" */

const REPEAT_MS = 5000;
const FORGET_MS = 8000;

export class Typing {
  /** @type {Map<string, () => void>} */
  #others = new Map();
  /** @type {Scope | undefined} This scope is open while the others still show us as typing. */
  #shown;
  #isRepeatDue = true;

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

  /** @param {Scope} scope @param {boolean} isTyping @returns whether the room should be told */
  isNews(scope, isTyping) {
    if (isTyping ? !this.#isRepeatDue : !this.#shown?.isOpen) return false;
    this.#shown?.close();
    this.#isRepeatDue = !isTyping;
    if (!isTyping) return true;
    const shown = scope.child();
    shown.after(REPEAT_MS, () => {
      this.#isRepeatDue = true;
    });
    shown.after(FORGET_MS, () => shown.close());
    this.#shown = shown;
    return true;
  }
}
