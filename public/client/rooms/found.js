// Holds what a search has found in one room. It stays up to date without the cost of opening that room.

import { asChatError } from "../base/http.js";
import { refresher } from "../base/refresher.js";
import { isPublic } from "./inbox-rows.js";
import { LookedUp } from "./lookup.js";
import { isChange, stepOf } from "./timeline.js";

/** @import { Scope } from "../base/scope.js" */
/** @import { Context } from "../index.js" */
/** @import { InboxRoom, Wire } from "../types.js" */

export class FoundInRoom extends LookedUp {
  /** @type {InboxRoom | null} */
  room = null;
  /** Every change up to this version of the room has been heard. */
  #version = NaN;
  #context;
  #scope;
  #onChange;

  /** @param {Context} context @param {Scope} scope @param {() => void} onChange */
  constructor(context, scope, onChange) {
    super();
    this.#context = context;
    this.#scope = scope;
    this.#onChange = onChange;
  }

  /** @param {Wire.InboxRoom} row */
  follow({ lastMessage: _, ...room }) {
    const [{ hub, checker }, roomId] = [this.#context, room.id];
    [this.room, this.#version] = [room, room.version];
    const fetchSoon = refresher(
      this.#scope,
      () => this.#fetchAgain(roomId),
      () => {},
      0,
    );
    if (isPublic(room)) hub.want(this.#scope, `room-${roomId}`);
    checker.watch(this.#scope, {
      roomId,
      beforeCheck: () => (answer) => {
        const version = answer?.open.find(({ id }) => id === roomId)?.version ?? NaN;
        if (version !== this.#version) fetchSoon();
        this.#version = version;
      },
    });
  }

  /** @param {string} event @param {any} data */
  hear(event, data) {
    if (!isChange(event) && event !== "room-deleted") return;
    const [step, held] = [stepOf(event, data), this.messages.get(data.messageId)];
    const isLate = held === null || (held?.version ?? -1) >= data.version;
    if (step && !isLate) this.take(step);
    if (!this.room) return;
    if (step && data.version === this.#version + 1) this.#version++;
    else if (!(data.version <= this.#version)) this.#context.checker.schedule();
    this.#onChange();
  }

  /** @param {string} roomId */
  async #fetchAgain(roomId) {
    for (const [messageId, held] of this.messages) {
      if (!held || !this.#scope.isOpen) continue;
      const { message } = await this.#context
        .call("getMessage", { roomId, messageId })
        .catch((error) => (asChatError(error).isPassing ? Promise.reject(error) : { message: null }));
      this.keep(messageId, message);
      this.#onChange();
    }
  }
}
