// A store holds a frozen value, and tells its subscribers when that is replaced.

/** @template T @param {T} value @returns {T} */
export function frozen(value) {
  if (typeof value !== "object" || !value || Object.isFrozen(value)) return value;
  if (!Array.isArray(value) && Object.getPrototypeOf(value) !== Object.prototype) return value; // It is an error or a file.
  Object.values(value).forEach(frozen);
  return Object.freeze(value);
}

/** @template {object} State */
export class Store {
  /** @type {Set<{ listener: (state: State) => void }>} */
  #subscribers = new Set();
  #state;
  #onWatched;

  /** @param {State} state @param {() => void} [onWatched] at the first subscriber, and after the last */
  constructor(state, onWatched) {
    this.#state = frozen(state);
    this.#onWatched = onWatched;
  }

  get isWatched() {
    return this.#subscribers.size > 0;
  }

  getSnapshot = () => this.#state;

  /** @param {(state: State) => void} listener */
  subscribe = (listener) => {
    const subscriber = { listener };
    listener(this.#state);
    if (this.#subscribers.add(subscriber).size === 1) this.#onWatched?.();
    return () => {
      if (this.#subscribers.delete(subscriber) && !this.isWatched) this.#onWatched?.();
    };
  };

  /** @param {Partial<State>} changes */
  set(changes) {
    this.#state = frozen({ ...this.#state, ...changes });
    for (const { listener } of this.#subscribers) {
      try {
        listener(this.#state);
      } catch (error) {
        Promise.reject(error); // The app sees this as its own error, and the other listeners still run.
      }
    }
  }
}
