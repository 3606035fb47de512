// <chat-inbox> lists the user's rooms, latest message first. Choosing a room or a search result fires `room-select`.

import { batched, ChatElement } from "./base.js";
import {
  arrange,
  badge,
  button,
  capped,
  fill,
  focusedNear,
  h,
  icon,
  mark,
  moveFocus,
  setClasses,
  unseen,
} from "./dom.js";
import { inboxSearch } from "./inbox-search.js";
import { isolateMentions, summary as textOf } from "./markup.js";
import { avatar, faceOf, labelsOf, nameOf, othersIn, watchProfiles } from "./people.js";
import { pushSwitch } from "./push-switch.js";
import { excerpt } from "./row.js";
import { lockedOut } from "./view.js";
import { atEachMidnight } from "./words.js";

/** @import { Scope } from "../base/scope.js" */
/** @import { Chat, InboxRoom, InboxState, SearchResult } from "../types.js" */
/** @import { ProfileOf } from "./people.js" */
/** @import { Words } from "./words.js" */

export class ChatInbox extends ChatElement {
  #redraw = () => {};

  /** @param {string} name @param {string | null} before @param {string | null} after */
  attributeChangedCallback(name, before, after) {
    if (name === "room-id") this.#redraw();
    else super.attributeChangedCallback(name, before, after);
  }

  /** @param {HTMLElement} root @param {Chat} chat @param {Scope} scope @param {Words} words */
  start(root, chat, scope, words) {
    const [{ t }, me] = [words, chat.session.getSnapshot().username];
    /** @type {Map<string, { item: HTMLElement, control: HTMLElement, drawn?: string }>} */
    const rows = new Map();
    const list = h("ul", "rooms", { "aria-label": t("rooms"), onkeydown: moveFocus });
    const note = h("p", "note", { role: "status" });
    const more = button("plain more", () => chat.inbox.loadMore(), t("loadMore"));
    const unsent = h("div");
    const inbox = h("div", "inbox", {}, list, note, unsent, more);
    let drawnUnsent = "";

    /** @param {string} roomId @param {SearchResult} [result] */
    const select = (roomId, result) => {
      const room = chat.inbox.getSnapshot().rooms.find(({ id }) => id === roomId) ?? result?.room;
      this.roomId = roomId;
      this.emit("room-select", { roomId, room, messageId: result?.message.id });
    };

    /** @param {string} roomId */
    const rowFor = (roomId) => {
      const control = button("room", () => select(roomId));
      const row = { item: h("li", "", {}, control), control, drawn: "" };
      rows.set(roomId, row);
      return row;
    };

    /** @param {InboxState["waiting"][number]} message */
    const unsentRow = ({ roomId, text }) =>
      button(
        "result",
        () => select(roomId),
        excerpt({ text, attachments: [] }),
        h("small", "", {}, t("retrying")),
      );

    this.#redraw = batched(scope, () => {
      const { rooms, status, error, hasMore, waiting } = chat.inbox.getSnapshot();
      const [focused, ids] = [focusedNear(list), new Set(rooms.map(({ id }) => id))];
      const stop = ids.has(this.roomId ?? "") ? this.roomId : rooms[0]?.id;
      for (const [id, { item }] of rows) if (!ids.has(id) && rows.delete(id)) item.remove();
      const items = rooms.map((room) => {
        const row = rows.get(room.id) ?? rowFor(room.id);
        const summary = { ...summarise(room, me, words, profileOf), face: faceOf(room, me, profileOf, t) };
        const drawn = JSON.stringify([summary, room.id === this.roomId, room.id === stop]);
        if (row.drawn !== drawn) {
          setClasses(row.control, room.id === this.roomId ? "room current" : "room");
          Object.assign(row.control, {
            ariaCurrent: `${room.id === this.roomId}`,
            tabIndex: room.id === stop ? 0 : -1,
          });
          fill(row.control, ...contents(summary, words));
        }
        row.drawn = drawn;
        return row.item;
      });
      arrange(list, items);
      if (list.contains(focused)) focused?.focus({ preventScroll: true });
      note.textContent = error
        ? words.error(error)
        : status === "loading"
          ? t("loading")
          : rooms.length
            ? ""
            : t(me ? "noRooms" : (lockedOut(chat) ?? "signInForRooms"));
      more.hidden = !hasMore;
      if (drawnUnsent !== JSON.stringify(waiting)) fill(unsent, ...waiting.map(unsentRow));
      drawnUnsent = JSON.stringify(waiting);
    });
    atEachMidnight(scope, this.#redraw);
    const profileOf = watchProfiles(chat, scope, this.#redraw);
    const search = me && this.shows("search") && inboxSearch(chat, scope, words, inbox, select);
    fill(root, search, inbox, this.shows("notify") && pushSwitch(chat.push, scope, words));
    scope.add(chat.inbox.subscribe(this.#redraw));
  }
}

/** @param {InboxRoom} room @param {string | null} me @param {Words} words @param {ProfileOf} profileOf */
function summarise(room, me, { t, recent }, profileOf) {
  const { lastMessage: last, unread, unreadMentions, notify, channel, frozen } = room;
  const isObvious = !last || last.system || `${othersIn(room, me)}` === last.username;
  return {
    by: last?.username === me ? t("you") : isObvious ? "" : nameOf(last.author),
    text: last ? textOf(last, 200) : "",
    labels: last ? labelsOf(last, profileOf) : [],
    time: last ? recent(last.timestamp) : "",
    count: capped(unread),
    isMentioned: unreadMentions > 0,
    isMuted: notify === "none",
    isPrivate: channel?.private,
    isArchived: channel && frozen,
  };
}

/** @param {ReturnType<typeof summarise> & { face: ReturnType<typeof faceOf> }} summary @param {Words} words */
const contents = (
  { face, by, text, labels, time, count, isMentioned, isMuted, isPrivate, isArchived },
  { t },
) => [
  avatar(face),
  h(
    "span",
    "line",
    {},
    h("bdi", "title", {}, face.name),
    isPrivate && mark("lock", t("privateChannel")),
    isArchived && h("small", "", {}, t("isArchived")),
    isMuted && h("span", "quiet", {}, icon("muted"), unseen(t("muted"))),
    h("span", "time", {}, time),
  ),
  h(
    "span",
    "line",
    {},
    h(
      "span",
      "preview",
      {},
      by && h("span", "by", {}, h("bdi", "", {}, by), ": "),
      h("bdi", "", {}, ...isolateMentions(text, labels)),
    ),
    isMentioned && badge("@", t("mentioned")),
    count && badge(count, t("unread", { count }), isMuted),
  ),
];
