// Finds where the unread messages start, and marks what has been on screen as read.

import { isPublic } from "../rooms/inbox-rows.js";

/** @import { Message, Wire } from "../types.js" */
/** @import { View } from "./view.js" */

const MARK_AFTER_MS = 250;
const LONGEST_WAIT_MS = 3000;
const [PAGE, MOST_PAGES] = [500, 10];

export class Reading {
  /** This user has read up to this `seq`. */
  seq = Infinity;
  /** @type {Wire.InboxRoom | undefined} This is the room's inbox row, as it was when the room was opened. */
  row;
  isReady = false;
  #isMarkDue = false;
  #view;
  #earlyRow;

  /** @param {View} view */
  constructor(view) {
    this.#view = view;
    // Fetching this beside the room's messages saves a round trip before the first one shows.
    this.#earlyRow = this.#fetchRow().catch(() => undefined);
  }

  /**
   * Finds the mark, and loads the messages back to it. If that fails, the room opens at its newest message.
   * @param {string | null} messageId to load back to as well
   */
  async open(messageId) {
    const { room, scope, redraw } = this.#view;
    // If the mark cannot be fetched, whatever comes after these messages is new.
    const held = room.getSnapshot().messages.findLast(({ id }) => id)?.seq ?? 0;
    try {
      this.row = (await this.#earlyRow) ?? (await this.#fetchRow());
      this.seq = this.row?.readSeq ?? Infinity;
      await this.#untilLoaded(this.row?.lastMessage?.seq ?? 0);
      for (let pages = 0; pages < MOST_PAGES && scope.isOpen && this.row?.unread; pages++) {
        const { messages, hasOlder } = room.getSnapshot();
        const missing = (messages[0]?.seq ?? 0) - this.seq;
        if (!hasOlder || missing <= 0) break;
        await room.loadOlder(Math.min(missing + 20, PAGE));
      }
      if (messageId) await room.loadUntil(messageId);
    } catch {
      if (!this.row) this.seq = held;
    }
    this.isReady = true;
    redraw();
  }

  async #fetchRow() {
    const { chat, room, hasAccount } = this.#view;
    return hasAccount ? (await chat.call("getInbox", { roomIds: room.id })).rooms[0] : undefined;
  }

  /** A room that was open earlier first shows what it held then. @param {number} newestSeq */
  #untilLoaded(newestSeq) {
    const waiting = this.#view.scope.child();
    const isLoaded = (/** @type {Message} */ { seq = 0 }) => seq >= newestSeq;
    waiting.add(
      this.#view.room.subscribe(({ messages }) => (!newestSeq || messages.some(isLoaded)) && waiting.close()),
    );
    return waiting.wait(LONGEST_WAIT_MS).then(() => waiting.close());
  }

  /** @param {Message} message */
  isUnread = ({ seq = 0, username, isBlocked }) => seq > this.seq && username !== this.#view.me && !isBlocked;

  /** @param {() => { seq?: number } | null | undefined} lastSeen null where the room is on screen but empty */
  markSoon(lastSeen) {
    const { scope, room, hasAccount, redraw } = this.#view;
    if (this.#isMarkDue || !this.isReady || !hasAccount) return;
    this.#isMarkDue = true;
    scope.after(MARK_AFTER_MS, () => {
      this.#isMarkDue = false;
      const [message, { details, messages }, before] = [
        document.hidden ? undefined : lastSeen(),
        room.getSnapshot(),
        this.seq,
      ];
      if (message === undefined || !details) return;
      const seq = message?.seq ?? messages.findLast((each) => each.id)?.seq ?? 0;
      // A public room counts nothing as unread until it has been marked once.
      if (seq <= before && before < Infinity && !isPublic(details)) return;
      this.seq = before < Infinity ? Math.max(before, seq) : seq;
      room.markRead(seq).catch(() => {
        this.seq = before;
      });
      if (this.seq !== before) redraw();
    });
  }
}
