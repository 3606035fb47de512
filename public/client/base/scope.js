// A scope holds timers and listeners that end together.

export class Scope {
  isOpen = true;
  /** @type {Set<() => void>} */
  #cleanups = new Set();

  /** @param {() => void} cleanup @returns {() => void} runs it early */
  add(cleanup) {
    if (this.isOpen) this.#cleanups.add(cleanup);
    else cleanup();
    return () => this.#cleanups.delete(cleanup) && cleanup();
  }

  /** @param {number} ms @param {() => void} step @returns {() => void} cancels it */
  after(ms, step) {
    const run = () => {
      cancel();
      step();
    };
    const timer = setTimeout(run, Math.min(ms, 2 ** 31 - 1));
    const cancel = this.add(() => clearTimeout(timer));
    return cancel;
  }

  /** Resolves early if the scope closes. @param {number} ms @returns {Promise<void>} */
  wait(ms) {
    return new Promise((resolve) => this.after(ms, this.add(resolve)));
  }

  /** @param {Partial<EventTarget> | undefined} target @param {string} type @param {(event: any) => void} listener */
  listen(target, type, listener) {
    target?.addEventListener?.(type, listener);
    this.add(() => target?.removeEventListener?.(type, listener));
  }

  /** Makes a scope that ends with this one at the latest. */
  child() {
    const child = new Scope();
    child.add(this.add(() => child.close()));
    return child;
  }

  close() {
    this.isOpen = false;
    for (const cleanup of this.#cleanups) if (this.#cleanups.delete(cleanup)) cleanup();
  }
}

/** Most outages are restarts, so the wait stays short for the first few minutes. @param {number} failures @returns {number} milliseconds */
export const backoff = (failures) =>
  Math.min(500 * 2 ** failures, failures < 60 ? 2500 : 15_000) * (1 + Math.random() / 2);
