// Searches all the user's rooms. A search runs while it has a subscriber, and its results follow their messages.

import { refresher } from "../base/refresher.js";
import { Store } from "../base/store.js";
import { FoundInRoom } from "./found.js";
import { MOST_CALLS } from "./lookup.js";
import { plain } from "./message.js";
import { lifeOf } from "./timeline.js";

/** @import { Scope } from "../base/scope.js" */
/** @import { Context } from "../index.js" */
/** @import { Search, SearchState, Wire } from "../types.js" */

const ENOUGH = 20;
/** @type {SearchState} */
const STARTING = { status: "searching", error: null, results: [], hasMore: false };

/** @param {Context} context @param {string} q @returns {Search} */
export function createSearch(context, q) {
  /** @type {Searcher | undefined} */
  let searcher;
  const store = new Store(STARTING, () => {
    searcher?.scope.close();
    searcher = store.isWatched ? new Searcher(context, store, q) : undefined;
  });
  return { getSnapshot: store.getSnapshot, subscribe: store.subscribe, loadMore: () => searcher?.goOn() };
}

class Searcher {
  /** @type {Map<string, FoundInRoom>} Maps each room's id to what was found there. */
  #rooms = new Map();
  /** @type {Wire.Message[]} The matches are in the order in which they were found, and as they were then. */
  #matches = [];
  /** @type {string | undefined} */
  #cursor;
  #left = { matches: 0, calls: 0 };
  #limits = { groupMessageSeconds: Infinity };
  #cancelExpiry = () => {};
  #context;
  #store;
  #fetchSoon;

  /** @param {Context} context @param {Store<SearchState>} store @param {string} q */
  constructor(context, store, q) {
    /** @type {Scope} */
    this.scope = context.scope.child();
    this.#context = context;
    this.#store = store;
    this.#fetchSoon = refresher(
      this.scope,
      () => this.#fetchPage(q),
      (error) => store.set({ error, status: error.isPassing ? "searching" : "ready" }),
      0,
    );
    context.hub.hear(this.scope, (event, data) => data?.roomId && this.#in(data.roomId).hear(event, data));
    for (const live of [context.blocked.store, context.profiles])
      this.scope.add(live.subscribe(() => this.#matches.length && this.#show()));
    this.scope.add(() => store.set({ ...STARTING, status: "ready" }));
    this.#startRound();
  }

  goOn() {
    const { status, hasMore } = this.#store.getSnapshot();
    if (status === "ready" && hasMore) this.#startRound();
  }

  #startRound() {
    this.#left = { matches: ENOUGH, calls: MOST_CALLS };
    this.#store.set({ status: "searching", error: null });
    this.#fetchSoon(0);
  }

  /** @param {string} q */
  async #fetchPage(q) {
    const { call, connected } = this.#context;
    const [{ limits }, { messages, cursor }] = await Promise.all([
      connected(),
      call("searchMessages", { q, cursor: this.#cursor }),
    ]);
    if (this.scope.isOpen) await this.#describeRoomsOf(messages);
    if (!this.scope.isOpen) return;
    for (const message of messages) this.#in(message.roomId).keep(message.id, message);
    this.#matches.push(...messages);
    [this.#limits, this.#cursor] = [limits, cursor];
    this.#left = { matches: this.#left.matches - messages.length, calls: this.#left.calls - 1 };
    const goesOn = cursor && this.#left.matches > 0 && this.#left.calls > 0;
    if (goesOn) this.#fetchSoon(0);
    this.#show({ status: goesOn ? "searching" : "ready", error: null, hasMore: Boolean(cursor) });
  }

  /** The inbox may not hold these rooms, since it can be limited to its first rows. @param {Wire.Message[]} messages */
  async #describeRoomsOf(messages) {
    const roomIds = [...new Set(messages.map(({ roomId }) => roomId))].filter((id) => !this.#in(id).room);
    if (!roomIds.length) return;
    const { rooms } = await this.#context.call("getInbox", { roomIds });
    for (const row of rooms) this.#in(row.id).follow(row);
  }

  /** @param {string} roomId */
  #in(roomId) {
    const found = this.#rooms.get(roomId) ?? new FoundInRoom(this.#context, this.scope, () => this.#show());
    this.#rooms.set(roomId, found);
    return found;
  }

  /** @param {Partial<SearchState>} [changes] */
  #show(changes) {
    if (!this.scope.isOpen) return;
    const { profiles, blocked, clock } = this.#context;
    let nextExpiry = Infinity;
    const results = this.#matches.flatMap(({ roomId, id, timestamp }) => {
      const { room, messages } = this.#in(roomId);
      const [wire, expiry] = [messages.get(id), timestamp + lifeOf(room, this.#limits)];
      if (!room || !wire || blocked.has(wire.username) || expiry <= clock.now) return [];
      nextExpiry = Math.min(nextExpiry, expiry);
      return { room, message: plain(wire, profiles.get(wire.username), {}) };
    });
    this.#cancelExpiry();
    if (nextExpiry < Infinity) this.#cancelExpiry = clock.at(this.scope, nextExpiry, () => this.#show());
    this.#store.set({ ...changes, results });
  }
}
