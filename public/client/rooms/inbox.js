// Keeps the list of rooms with their unread counts. An event changes a row where that is exact. Otherwise the row is fetched.

import { refresher } from "../base/refresher.js";
import { frozen, Store } from "../base/store.js";
import { isAboutRow, isPublic, RowRules } from "./inbox-rows.js";
import { plain } from "./message.js";
import { isChange } from "./timeline.js";

/** @import { Context } from "../index.js" */
/** @import { Chat, InboxState, Wire } from "../types.js" */

/** @type {InboxState} */
export const LOADING_INBOX = frozen({
  status: "loading",
  error: null,
  rooms: [],
  waiting: [],
  hasMore: false,
});

const PAGE = 100;
const NOTHING_UNREAD = /** @type {const} */ ({ readSeq: 0, unread: 0, unreadMentions: 0, notify: "all" });

/** @param {Context} context @param {number} firstRows @returns {{ inbox: Chat["inbox"], restart: () => void }} */
export function createInbox(context, firstRows) {
  /** @type {InboxFollower | undefined} */
  let follower;
  const store = new Store(LOADING_INBOX, follow);

  function follow() {
    follower?.scope.close();
    const rows = Math.max(firstRows, store.getSnapshot().rooms.length);
    follower = store.isWatched ? new InboxFollower(context, store, rows) : undefined;
  }

  function restart() {
    store.set(LOADING_INBOX);
    follow();
  }

  const loadMore = async () => follower?.loadMore(firstRows);
  return { inbox: { getSnapshot: store.getSnapshot, subscribe: store.subscribe, loadMore }, restart };
}

/** @param {Context} context */
const waitingIn = ({ unsent }) =>
  unsent.read().waiting.map(({ roomId, text, files }) => ({ roomId, text: text || (files?.[0].name ?? "") }));

class InboxFollower {
  /** @type {Map<string, Wire.InboxRoom> | undefined} */
  #held;
  #hasMore = false;
  #isAllStale = true;
  #needsCheck = false;
  /** @type {Set<string>} */
  #stale = new Set();
  /** @type {[string, any][] | undefined} These events came while a fetch was out, so its answer may not show them. */
  #meanwhile;
  /** @type {(() => void)[]} These callers wait for `loadMore`. */
  #waiting = [];
  #cancelExpiry = () => {};
  #channels;
  #context;
  #store;
  #rules;
  #fetchSoon;

  /** @param {Context} context @param {Store<InboxState>} store @param {number} rows */
  constructor(context, store, rows) {
    const { hub, checker, blocked, session } = context;
    this.scope = context.scope.child();
    this.rows = rows;
    this.#channels = this.scope.child();
    this.#context = context;
    this.#store = store;
    this.#rules = new RowRules(session.username);
    this.#fetchSoon = refresher(
      this.scope,
      () => this.#fetch(),
      (error) => this.#settle({ error, waiting: this.#held ? [] : waitingIn(context) }),
      100,
    );
    this.#fetchSoon(0);
    hub.want(this.scope, "chats-public");
    hub.hear(this.scope, (event, data, channel) => this.#hear(event, data, channel));
    checker.watch(this.scope, this);
    const stop = blocked.store.subscribe(({ users }) => {
      this.#rules.blocked = users;
      if (this.#held || this.#meanwhile) this.#fetchAll();
    });
    this.scope.add(stop);
    this.scope.add(context.profiles.subscribe(() => this.#held && this.#show()));
    this.scope.add(() => this.#settle());
  }

  /** @param {number} count @returns {Promise<void>} */
  async loadMore(count) {
    if (!this.#store.getSnapshot().hasMore || !this.scope.isOpen) return;
    if (!this.#waiting.length) this.rows += count;
    this.#fetchSoon(0);
    await new Promise((resolve) => this.#waiting.push(() => resolve(null)));
  }

  /** The checker calls this, and then calls the result with its answer. */
  beforeCheck() {
    const [before, rows] = [new Map(this.#held), this.rows];
    return (/** @type {Wire.InboxCheck | null} */ answer) => {
      const held = this.#held;
      if (!answer) return this.#fetchAll();
      if (this.#store.getSnapshot().error) this.#fetchSoon();
      // The fetch that is out will replace these rows, and may have been answered before this check was.
      if (this.#meanwhile) this.#needsCheck = true;
      if (!held || this.#meanwhile) return;
      if (rows !== this.rows) return this.#context.checker.schedule();
      const listed = new Set(answer.rooms.map(({ id }) => id));
      const { now } = this.#context.clock;
      for (const stamp of answer.rooms) {
        const row = held.get(stamp.id);
        if (!row || !this.#rules.isCurrent(row, stamp) || (row.expiresAt ?? Infinity) <= now)
          this.#fetchRow(stamp.id);
      }
      for (const [id, row] of held) {
        if (listed.has(id)) continue;
        if (row === before.get(id)) held.delete(id);
        else this.#fetchRow(id);
      }
      if (held.size < before.size || this.#hasMore !== answer.hasMore) {
        this.#hasMore = answer.hasMore;
        if (!this.#stale.size) this.#show();
      }
    };
  }

  #fetchAll() {
    this.#isAllStale = true;
    this.#fetchSoon();
  }

  /** @param {string} id */
  #fetchRow(id) {
    this.#stale.add(id);
    this.#fetchSoon();
  }

  async #fetch() {
    const [isAll, ids, heard] = [this.#isAllStale, [...this.#stale], /** @type {[string, any][]} */ ([])];
    [this.#isAllStale, this.#stale, this.#meanwhile] = [false, new Set(), heard];
    const waiting = this.#waiting.length;
    try {
      const [{ limits }, held] = await Promise.all([
        this.#context.connected(),
        isAll ? this.#withPages(new Map()) : this.#withRows(ids, waiting > 0),
      ]);
      [this.#rules.limits, this.#held] = [limits, held];
    } catch (error) {
      this.#isAllStale ||= isAll;
      for (const id of ids) this.#stale.add(id);
      throw error;
    } finally {
      this.#meanwhile = undefined;
    }
    if (!this.scope.isOpen) return;
    if (this.#needsCheck) this.#context.checker.schedule();
    this.#needsCheck = false;
    this.#listenToPublicRooms();
    for (const [event, data] of heard) this.#apply(event, data);
    this.#show();
    for (const resolve of this.#waiting.splice(0, waiting)) resolve();
  }

  /** @param {Map<string, Wire.InboxRoom>} held is filled up to `rows` */
  async #withPages(held) {
    const { call, session, checker } = this.#context;
    if (!session.username) {
      const { rooms } = await call("getRooms");
      return new Map(rooms.map((room) => [room.id, { ...room, version: 0, revision: 0, ...NOTHING_UNREAD }]));
    }
    for (let [offset, hasMore] = [held.size, true]; hasMore && offset < this.rows; ) {
      const page = await call("getInbox", { offset, limit: Math.min(PAGE, this.rows - offset) });
      if (offset) checker.schedule(); // A room may have moved from one page to another meanwhile.
      this.#keep(held, page.rooms);
      offset += page.rooms.length || PAGE;
      this.#hasMore = hasMore = page.hasMore;
    }
    return held;
  }

  /** @param {string[]} ids @param {boolean} wantsMore */
  async #withRows(ids, wantsMore) {
    const held = new Map(this.#held);
    for (let start = 0; start < ids.length; start += PAGE) {
      const roomIds = ids.slice(start, start + PAGE);
      const { rooms, hasMore } = await this.#context.call("getInbox", { roomIds });
      this.#keep(held, rooms);
      for (const id of roomIds.filter((id) => !rooms.some((room) => room.id === id))) {
        if (hasMore) this.#fetchRow(id);
        else if (held.delete(id) && this.#hasMore) this.#context.checker.schedule();
      }
    }
    return wantsMore ? this.#withPages(held) : held;
  }

  /** @param {Map<string, Wire.InboxRoom>} held @param {Wire.InboxRoom[]} fetched */
  #keep(held, fetched) {
    for (const row of fetched) {
      this.#rules.rememberMark(row);
      held.set(row.id, row);
    }
  }

  #listenToPublicRooms() {
    const [before, { hub, session }] = [this.#channels, this.#context];
    this.#channels = this.scope.child();
    for (const row of this.#held?.values() ?? [])
      if (session.username && isPublic(row)) hub.want(this.#channels, `room-${row.id}`);
    before.close();
  }

  /** @param {string} event @param {any} data @param {string} [channel] */
  #hear(event, data, channel) {
    if (!isAboutRow(event, channel)) return;
    this.#meanwhile?.push([event, data]);
    if (!this.#held) return;
    this.#apply(event, data);
    this.#show();
  }

  /** @param {string} event @param {any} data */
  #apply(event, data) {
    const { session } = this.#context;
    const id = data.roomId ?? data.room.id;
    const row = this.#held?.get(id);
    const changes = row && this.#rules.after(row, event, data);
    if (changes) this.#held?.set(id, { ...row, ...changes });
    else if (!session.username) isChange(event) || this.#fetchAll();
    else if (row || event !== "room-read") this.#fetchRow(id);
  }

  #show() {
    const { clock, checker, profiles } = this.#context;
    const all = [...(this.#held?.values() ?? [])].sort(
      (a, b) =>
        (b.lastMessage?.timestamp ?? 0) - (a.lastMessage?.timestamp ?? 0) || a.createdAt - b.createdAt,
    );
    const rooms = all.slice(0, this.rows).map((row) => ({
      ...row,
      lastMessage: row.lastMessage && plain(row.lastMessage, profiles.get(row.lastMessage.username)),
    }));
    const expiry = Math.min(...all.map(({ expiresAt = Infinity }) => expiresAt));
    this.#cancelExpiry();
    if (expiry < Infinity) {
      const check = () => globalThis.document?.hidden || checker.schedule();
      this.#cancelExpiry = clock.at(this.scope, Math.max(expiry, clock.now + 1000), check);
    }
    this.#store.set({
      status: "ready",
      error: null,
      rooms,
      waiting: [],
      hasMore: this.#hasMore || all.length > this.rows,
    });
  }

  /** @param {Partial<InboxState>} [changes] */
  #settle(changes) {
    if (changes) this.#store.set(changes);
    for (const resolve of this.#waiting.splice(0)) resolve();
  }
}
