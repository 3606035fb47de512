// The hub shares one socket among everything that wants a channel, and passes on all that it hears.

import { Store } from "../base/store.js";

/** @import { Scope } from "../base/scope.js" */
/** @import { Chat, Socket } from "../types.js" */
/** @typedef {(event: string, data: any, channel?: string) => void} Hearer */

/** This event says that something may have been missed, on the channel that comes with it, or else on any. */
export const MISSED = "missed";

export class Hub {
  /** @type {Store<ReturnType<Chat["connection"]["getSnapshot"]>>} */
  connection = new Store(/** @type {ReturnType<Chat["connection"]["getSnapshot"]>} */ ({ status: "idle" }));
  /** @type {Socket | undefined} */
  socket;
  /** @type {Map<string, number>} */
  #wanted = new Map();
  /** @type {Set<Hearer>} */
  #hearers = new Set();
  #isSignedOnly = false;

  /** @param {Socket} socket @param {boolean} isSignedOnly An invite-only server sends nothing to any other channel. */
  attach(socket, isSignedOnly) {
    this.#isSignedOnly = isSignedOnly;
    this.socket = socket;
    for (const channel of this.#wanted.keys()) this.#join(channel);
  }

  /** @param {Scope} scope @param {string} channel */
  want(scope, channel) {
    const others = this.#wanted.get(channel) ?? 0;
    this.#wanted.set(channel, others + 1);
    if (!others) this.#join(channel);
    return scope.add(() => {
      const left = (this.#wanted.get(channel) ?? 1) - 1;
      if (left) this.#wanted.set(channel, left);
      else if (this.#wanted.delete(channel) && this.#isUsed(channel)) this.socket?.unsubscribe(channel);
    });
  }

  /** @param {Scope} scope @param {Hearer} hearer */
  hear(scope, hearer) {
    this.#hearers.add(hearer);
    scope.add(() => this.#hearers.delete(hearer));
  }

  /** @type {Hearer} */
  emit(event, data, channel) {
    for (const hearer of [...this.#hearers]) if (this.#hearers.has(hearer)) hearer(event, data, channel);
  }

  /** @param {string} channel */
  #isUsed(channel) {
    return !this.#isSignedOnly || channel.startsWith("private-");
  }

  /** A profile's channel has no news that a check could find. @param {string} channel */
  #join(channel) {
    if (!this.#isUsed(channel)) return;
    this.socket?.subscribe(channel, (event, data) => {
      this.emit(event, data, channel);
      if (event.endsWith("subscription_succeeded") && !channel.startsWith("profile-"))
        this.emit(MISSED, null, channel);
    });
  }
}
