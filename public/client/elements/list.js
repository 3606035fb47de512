// The message list groups rows, redraws only those that changed, and loads older ones on the way up.

import { Announcer } from "./announcer.js";
import { arrange, focusedNear, h, iconButton } from "./dom.js";
import { handleInput } from "./list-input.js";
import { labelsOf, nameOf } from "./people.js";
import { Row } from "./row.js";
import { Scroller } from "./scroller.js";

/** @import { Message, RoomState } from "../types.js" */
/** @import { Composer } from "./composer.js" */
/** @import { Reading } from "./reading.js" */
/** @import { Shown } from "./row.js" */
/** @import { View } from "./view.js" */

const GROUP_MS = 300_000;
const LOAD_WITHIN_PIXELS = 600;
// Only this many are drawn on either side of the screen, so that a long history stays quick.
const ROWS_AROUND = 300;
// More than this in one go, as after a reconnect, could scroll past unseen.
const MOST_AT_ONCE = 8;
const ABOVE_NEW_LINE_PIXELS = 72;

export class MessageList {
  /** @type {Map<string, Row>} Maps each message's key to its row. */
  #rows = new Map();
  /** @type {string | undefined} This is the key of the message below the "new messages" line. */
  #firstNew;
  /** @type {HTMLElement | undefined} */
  #tabStop;
  /** This is the id of the message that was asked for last. */
  #revealing = "";
  #newestSeq = -1;
  #isLoading = false;
  #hasUndrawnAbove = false;
  #list;
  #jump;
  #count = h("span", "badge", { "aria-hidden": true });
  #announcer;
  #reading;

  /** @param {View} view @param {Composer} composer @param {Reading} reading */
  constructor(view, composer, reading) {
    this.view = view;
    this.composer = composer;
    this.#reading = reading;
    this.#announcer = new Announcer(view);
    this.#list = h("ol", "", { "aria-label": view.t("messages"), onfocusin: () => this.#moveTabStop() });
    this.#jump = iconButton("down", view.t("toNewest"), () => this.focusNewest(), "jump");
    this.#jump.append(this.#count);
    this.#jump.hidden = true;
    this.#jump.tabIndex = -1; // The End key does the same.
    this.scroller = new Scroller(view.scope, h("div", "messages", {}, this.#list), this.#list, () =>
      this.#onMove(),
    );
    this.element = h("div", "conversation", {}, this.scroller.element, this.#jump, this.#announcer.element);
    handleInput(this, this.#list);
    view.scope.listen(document, "visibilitychange", () => this.#onMove());
    const observer = new IntersectionObserver(() => this.#onMove(), {
      threshold: [0, 0.25, 0.5, 0.75, 0.9, 1],
    });
    observer.observe(this.element);
    view.scope.add(() => observer.disconnect());
  }

  /** @param {EventTarget | null} target */
  rowOf(target) {
    return this.#rows.get(
      /** @type {Element} */ (target)?.closest("[data-key]")?.getAttribute("data-key") ?? "",
    );
  }

  /** @param {readonly Message[]} messages @param {string} [targetKey] of one that has to be drawn */
  draw(messages, targetKey) {
    const isOpening = this.#newestSeq < 0;
    const arrived = messages.filter(
      (message) => (message.seq ?? 0) > this.#newestSeq && this.#reading.isUnread(message),
    );
    const unread = messages.filter(this.#reading.isUnread);
    const isAway = isOpening || document.hidden || arrived.length > MOST_AT_ONCE;
    const stopsAtLine = arrived.length > 0 && isAway && this.scroller.isPinned;
    if (stopsAtLine) this.#firstNew = unread[0].key;
    for (const message of isOpening ? [] : messages)
      if ((message.seq ?? 0) > this.#newestSeq && message.id) this.#announcer.say(message);
    this.#newestSeq = Math.max(this.#newestSeq, messages.findLast(({ id }) => id)?.seq ?? 0);
    this.scroller.restore();
    const onScreen = this.scroller.isPinned ? undefined : this.scroller.firstSeen?.dataset.key;
    const aroundKey = targetKey ?? (stopsAtLine ? this.#firstNew : onScreen);
    const middle = aroundKey ? messages.findLastIndex(({ key }) => key === aroundKey) : -1;
    const at = middle < 0 ? messages.length : middle;
    [this.#hasUndrawnAbove, this.scroller.hasMoreBelow] = [
      at > ROWS_AROUND,
      at + ROWS_AROUND < messages.length,
    ];
    const drawn = messages.slice(Math.max(at - ROWS_AROUND, 0), at + ROWS_AROUND);
    this.#drawRows(messages, this.scroller.hasMoreBelow ? drawn : withStreams(drawn, this.view.state));
    this.scroller.restore();
    const line = stopsAtLine && this.#rows.get(this.#firstNew ?? "")?.element;
    if (line) this.scroller.goTo(line.offsetTop - ABOVE_NEW_LINE_PIXELS);
    this.#count.textContent = unread.length ? `${unread.length}` : "";
    this.#moveTabStop();
    this.#onMove();
  }

  /** Draws all that there is to show of a room that has not opened yet. @param {readonly Message[]} messages */
  drawUnsent(messages) {
    this.#drawRows(
      messages,
      messages.filter(({ id }) => !id),
    );
  }

  /** Loads back to a message if need be, and goes to it. @param {string} id */
  reveal(id) {
    this.#revealing = id;
    return this.view.attempt(async () => {
      const isThere = await this.view.room.loadUntil(id);
      if (this.#revealing !== id) return;
      if (!isThere) return this.view.say(this.view.t("messageGone"));
      const { messages } = this.view.state;
      const key = messages.find((message) => message.id === id)?.key ?? "";
      this.draw(messages, key);
      const row = this.#rows.get(key)?.element;
      if (!row) return;
      this.scroller.goTo(row.offsetTop - this.scroller.element.clientHeight / 3);
      row.focus({ preventScroll: true });
      row.animate({ backgroundColor: ["#fc04", "#fc04", "#fc00"] }, 2000);
    });
  }

  /** @param {readonly Message[]} messages @param {readonly Shown[]} drawn */
  #drawRows(messages, drawn) {
    const [{ view }, before] = [this, this.#rows];
    const [byId, [receiptKey, receipt]] = [
      new Map(messages.map((each) => [each.id, each])),
      this.#receipt(messages),
    ];
    const powers = `${view.obstacle} ${view.mayModerate} ${view.isAdmin} ${Boolean(view.config)}`;
    const focused = this.rowOf(focusedNear(this.#list));
    this.#rows = new Map();
    /** @type {Row | undefined} */
    let last;
    for (const message of drawn) {
      const { key, username, timestamp, replyTo } = message;
      const row = before.get(key) ?? new Row(this, message);
      const [startsDay, isFirstNew] = [row.day !== last?.day, key === this.#firstNew];
      const follows = last?.message.username === username && timestamp - last.message.timestamp < GROUP_MS;
      row.update(message, {
        day: startsDay ? view.words.day(timestamp) : "",
        startsGroup: startsDay || isFirstNew || !follows,
        isFirstNew,
        isMarked: message.id === view.host.messageId,
        quoted: replyTo ? (byId.get(replyTo) ?? view.messageOf(replyTo)) : undefined,
        labels: labelsOf(message, view.profileOf).join("\n"),
        receipt: key === receiptKey ? receipt : "",
        powers: message.data ? `${powers} ${view.host.dataRenderers}` : powers,
      });
      this.#rows.set(key, row);
      last = row;
    }
    const gone = [...before.values()].filter(({ message }) => !this.#rows.has(message.key));
    const heir =
      focused &&
      gone.includes(focused) &&
      (focused.element.previousElementSibling ?? focused.element.nextElementSibling);
    for (const { element } of gone) element.remove();
    arrange(
      this.#list,
      [...this.#rows.values()].map(({ element }) => element),
    );
    if (heir !== false && focused) {
      const next = heir instanceof HTMLElement && heir.isConnected ? heir : this.scroller.firstSeen;
      (next ?? this.composer).focus({ preventScroll: true });
    }
  }

  /** Says who has read the last of this user's messages that anyone has. @param {readonly Message[]} messages */
  #receipt(messages) {
    const { me, state, t, words, profileOf } = this.view;
    const others = Object.entries(this.view.shows("receipts") ? state.reads : {}).filter(
      ([name]) => name !== me,
    );
    // Someone who can only read is watching, and is not whom the message is for.
    const roles =
      others.length && messages.some(({ username }) => username === me) ? this.view.roles : undefined;
    const marks = others.filter(([name]) => roles && roles[name] !== "reader");
    const furthest = Math.max(0, ...marks.map(([, seq]) => seq));
    const read = furthest
      ? messages.findLast(({ username, seq }) => username === me && seq && seq <= furthest)
      : undefined;
    const readers = marks.filter(([, seq]) => seq >= (read?.seq ?? Infinity));
    if (readers.length > 3) return [read?.key ?? "", t("readByMany", { count: readers.length })];
    return [
      read?.key ?? "",
      t("readBy", { names: words.list(readers.map(([name]) => nameOf(profileOf(name)))) }),
    ];
  }

  /** The tab stop is the focused row, or else one that is on screen. */
  #moveTabStop() {
    const stop =
      this.rowOf(focusedNear(this.#list))?.element ?? this.scroller.lastSeen ?? this.#list.lastElementChild;
    if (this.#tabStop) this.#tabStop.tabIndex = -1;
    this.#tabStop = /** @type {HTMLElement | undefined} */ (stop);
    if (this.#tabStop) this.#tabStop.tabIndex = 0;
  }

  toEnd() {
    this.draw(this.view.state.messages, this.view.state.messages.at(-1)?.key);
    this.scroller.toEnd();
  }

  focusNewest() {
    this.toEnd();
    /** @type {HTMLElement | null} */ (this.#list.lastElementChild)?.focus({ preventScroll: true });
  }

  #onMove() {
    const { scrollTop, scrollHeight, clientHeight } = this.scroller.element;
    this.#jump.hidden = this.scroller.isPinned;
    if (this.#newestSeq < 0 || !clientHeight) return;
    this.#reading.markSoon(() =>
      this.#rows.size ? this.rowOf(this.scroller.lastSeen ?? null)?.message : null,
    );
    const [isNearTop, isNearBottom] = [scrollTop, scrollHeight - scrollTop - clientHeight].map(
      (left) => left < LOAD_WITHIN_PIXELS,
    );
    if ((isNearTop && this.#hasUndrawnAbove) || (isNearBottom && this.scroller.hasMoreBelow))
      return void this.view.scope.after(0, this.view.redraw);
    if (!isNearTop || !this.view.state.hasOlder || this.#isLoading) return;
    this.#isLoading = true;
    this.view.attempt(this.view.room.loadOlder).then((hasWorked) =>
      this.view.scope.after(hasWorked ? 0 : 5000, () => {
        this.#isLoading = false;
        this.#onMove();
      }),
    );
  }
}

/**
 * A growing answer stands where its message will, before this user's unsent ones. A silent one stays where it began.
 * @param {readonly Message[]} messages @param {RoomState} state
 */
function withStreams(messages, { streams, silentStreams }) {
  /** @type {Shown[]} */
  const all = [...messages];
  for (const stream of [...silentStreams, ...streams]) {
    const until = stream.status === "silent" ? stream.timestamp : Infinity;
    const last = all.findLastIndex((each) => (each.id || "clientId" in each) && each.timestamp <= until);
    all.splice(last + 1, 0, { ...stream, attachments: [], mentions: [], reactions: {} });
  }
  return all;
}
