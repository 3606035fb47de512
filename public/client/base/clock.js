// The server's time. The device's own clock may be wrong, and may jump.

/** @import { Scope } from "./scope.js" */

export class Clock {
  #time = Date.now();
  #notedAt = performance.now();

  get now() {
    return this.#time + performance.now() - this.#notedAt;
  }

  /** @param {number} time */
  note(time) {
    [this.#time, this.#notedAt] = [time, performance.now()];
  }

  /** @param {Scope} scope @param {number} time @param {() => void} step @returns {() => void} cancels it */
  at(scope, time, step) {
    const wait = time - this.now;
    return scope.after(wait, () => {
      if (wait < 2 ** 31) this.note(Math.max(this.now, time)); // a timer can be a little early
      step();
    });
  }
}
