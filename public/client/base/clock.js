// Keeps the server's time. The device's own clock may be wrong, and may jump.

/** @import { Scope } from "./scope.js" */

export class Clock {
  #time = Date.now();
  #setAt = performance.now();

  get now() {
    return this.#time + performance.now() - this.#setAt;
  }

  /** @param {number} time */
  set(time) {
    [this.#time, this.#setAt] = [time, performance.now()];
  }

  /** @param {Scope} scope @param {number} time @param {() => void} step @returns {() => void} cancels it */
  at(scope, time, step) {
    const wait = time - this.now;
    return scope.after(wait, () => {
      if (wait < 2 ** 31) this.set(Math.max(this.now, time)); // A timer can be a little early.
      step();
    });
  }
}
