// Works out what an event does to one row of the inbox, wherever that can be known without asking the server.

import { historyOf, isChange, lifeOf, marksRead } from "./timeline.js";

/** @import { Wire } from "../types.js" */
/** @typedef {Partial<Wire.InboxRoom> | null | undefined} Changes nothing if only the server can tell */

const MOST_UNREAD = 100;

/** @param {Pick<Wire.Room, "type">} room */
export const isPublic = (room) => (room.type ?? "public") === "public";

/** @param {string} event @param {string} [channel] */
export const isAboutRow = (event, channel) =>
  (isChange(event) || /^room-(read|notify|created|updated|deleted)$/.test(event)) &&
  !channel?.startsWith("private-room-");

/** Muted rooms add nothing. @param {readonly Pick<Wire.InboxRoom, "unread" | "unreadMentions" | "notify">[]} rows */
export const unreadIn = (rows) =>
  rows.reduce((sum, row) => sum + (row.notify === "none" ? 0 : row.unread || row.unreadMentions), 0);

export class RowRules {
  limits = { history: Infinity, groupMessageSeconds: 0 };
  /** @type {readonly string[]} */
  blocked = [];
  /**
   * A public room with nothing unread may have no mark, and then counts only mentions. Only a fetch after a message tells.
   * @type {Map<string, boolean>}
   */
  #hasMark = new Map();
  #me;

  /** @param {string | null} me */
  constructor(me) {
    this.#me = me;
  }

  /** @param {Wire.InboxRoom} row */
  rememberMark(row) {
    if (row.readSeq < row.version) this.#hasMark.set(row.id, true);
  }

  /** @param {Wire.InboxRoom} row @param {Wire.RoomStamp} stamp */
  isCurrent(row, { version, revision, marked }) {
    const knewOfMark = marked === undefined || this.#counts(row);
    if (marked !== undefined) this.#hasMark.set(row.id, true);
    const isMarkCurrent = (marked ?? 0) <= row.readSeq && (knewOfMark || marked === row.readSeq);
    return isMarkCurrent && version === row.version && revision === row.revision;
  }

  /** @param {Wire.InboxRoom} row @param {string} event @param {any} data @returns {Changes} */
  after(row, event, data) {
    if (event === "room-deleted" || (data.room && needsFetch(data.room))) return null;
    if (event === "room-notify") return { notify: data.level, mentionsOnly: undefined, revision: -1 };
    // Such an event may be late. Without a revision, the row is fetched at the next check.
    if (data.room) return isPartOf(data.room, row) ? {} : { ...data.room, revision: -1 };
    return event === "room-read" ? this.#afterRead(row, data) : this.#afterChange(row, event, data);
  }

  /** @param {Wire.InboxRoom} row */
  #counts(row) {
    return this.#hasMark.get(row.id) || !isPublic(row);
  }

  /** @param {Wire.InboxRoom} row @param {Wire.RoomRead} data @returns {Changes} */
  #afterRead(row, { username, seq }) {
    if (username !== this.#me) return {};
    const hadMark = this.#counts(row);
    this.#hasMark.set(row.id, true);
    if (hadMark && seq <= row.readSeq) return {};
    if (seq < (row.lastMessage?.seq ?? 0) || seq > row.version) return null;
    return this.#allRead(row, seq, row.lastMessage);
  }

  /** @param {Wire.InboxRoom} row @param {string} event @param {Wire.MessageUpdated} data @returns {Changes} */
  #afterChange(row, event, { version = NaN, message, messageId }) {
    if (!this.#me || version <= row.version) return {};
    if (version !== row.version + 1) return null;
    const isLast = messageId === row.lastMessage?.id;
    if (event === "message-deleted") return isLast || row.unread || row.unreadMentions ? null : { version };
    if (!message) return null; // It may be a new message that was too large for an event.
    const mentionsMe = Boolean(message.mentionsEveryone || message.mentions?.includes(this.#me));
    const mayBeUnread = (message.seq ?? 0) > row.readSeq || !this.#counts(row);
    if (event === "message-updated" && mayBeUnread && (mentionsMe || row.unreadMentions)) return null;
    if (event === "message-updated") return isLast ? { version, lastMessage: message } : { version };
    return this.#afterSend(row, message, version, mentionsMe);
  }

  /** @param {Wire.InboxRoom} row @param {Wire.Message} message @param {number} version @param {boolean} mentionsMe @returns {Changes} */
  #afterSend(row, message, version, mentionsMe) {
    const isMine = message.username === this.#me;
    if (isMine && !marksRead(message)) return null;
    if (isMine) this.#hasMark.set(row.id, true);
    if (isPublic(row) && !this.#hasMark.has(row.id)) {
      this.#hasMark.set(row.id, false);
      return null;
    }
    if (this.blocked.includes(message.username)) return null;
    const newest = { version, lastMessage: message };
    if (isMine) return { ...newest, ...this.#allRead(row, version, message) };
    const unreadMentions = Math.min(row.unreadMentions + Number(mentionsMe), MOST_UNREAD);
    if (!this.#counts(row)) return { ...newest, readSeq: version, unreadMentions };
    const history = historyOf(row, this.limits);
    // Only the server knows which message was trimmed to make room for this one.
    if ((this.blocked.length || row.unreadMentions) && version - row.readSeq > history) return null;
    const unread = Math.min(row.unread + 1, MOST_UNREAD, history);
    return { ...newest, unread, unreadMentions, ...(row.unread ? {} : this.#expiry(row, message)) };
  }

  /** @param {Wire.InboxRoom} row @param {number} readSeq @param {Wire.Message | undefined} newest */
  #allRead(row, readSeq, newest) {
    return { readSeq, unread: 0, unreadMentions: 0, ...this.#expiry(row, newest) };
  }

  /** @param {Wire.InboxRoom} row @param {Wire.Message | undefined} message the next whose expiry changes the row */
  #expiry(row, message) {
    const life = lifeOf(row, this.limits);
    return life < Infinity && message ? { expiresAt: message.timestamp + life } : {};
  }
}

/** @param {object} part @param {any} whole */
export const isPartOf = (part, whole) =>
  Object.entries(part).every(([name, value]) => JSON.stringify(value) === JSON.stringify(whole?.[name]));

/** A managed room's event does not have the hearer's role, which may be what has changed. @param {Wire.Room} heard */
export const needsFetch = (heard) => heard.type === "managed";
