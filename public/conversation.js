// A list of messages with its composer, for a room of any kind.

import { chat } from "./chat.js";
import * as composer from "./composer.js";
import { betweenClicks, byId, update } from "./dom.js";
import { messageRow } from "./message-row.js";
import * as pane from "./pane.js";
import * as scroller from "./scroller.js";

/** @import { Scope } from "./client/scope.js" */
/** @import { Live, Message, Room, RoomState } from "./client/types.js" */
/**
 * @typedef {object} Conversation
 * @property {string} id
 * @property {string | null} me
 * @property {string} placeholder
 * @property {number} maxLength
 * @property {Live<Pick<RoomState, "messages"> & Partial<RoomState>>} live
 * @property {(text: string, replyTo?: string) => void} send
 * @property {Pick<Room, "retry" | "discard">} outbox
 * @property {Room} [room] absent where messages cannot be changed
 * @property {(message: Message) => void} [showActions]
 * @property {(username: string) => string} [label]
 */

/** @param {Scope} scope @param {Conversation} conversation */
export function showConversation(scope, conversation) {
  const { live, room, me, label = String } = conversation;
  /** @type {string | undefined} */
  let newestKey;

  function render() {
    if (!scope.isOpen) return;
    const { messages, hasOlder, typing = [], reads = {}, status } = live.getSnapshot();
    const isShown = (/** @type {string} */ name) => !chat.blocked.getSnapshot().users.includes(name);
    const shown = messages.filter(({ username }) => isShown(username));
    const sent = shown.filter(({ id }) => id);
    const known = sent.findIndex(({ key }) => key === newestKey);
    const arrivals =
      known < 0 && newestKey !== "" ? [] : sent.slice(known + 1).filter(({ username }) => username !== me);
    if (status !== "loading") newestKey = sent.at(-1)?.key ?? "";
    for (const { username, text } of arrivals) pane.announce(`${label(username)}: ${text}`);

    const lastReadBy = Object.entries(reads)
      .filter(([name]) => name !== me && isShown(name))
      .map(([name, mark]) => ({ name, last: sent.findLast(({ seq = 0 }) => seq <= mark) }));
    const rows = shown.map((message) => ({
      message,
      quoted: message.replyTo ? sent.find(({ id }) => id === message.replyTo) : undefined,
      readers: lastReadBy
        .filter(({ name, last }) => last === message && name !== message.username)
        .map(({ name }) => name),
    }));
    const typists = typing.filter(isShown);
    byId("typing").textContent = typists.length
      ? `${typists.join(", ")} ${typists.length > 1 ? "are" : "is"} typing…`
      : "";
    byId("messages").classList.toggle("loading", status === "loading");
    scroller.around(arrivals.length, () => {
      byId("older").hidden = !hasOlder;
      update(byId("messages"), rows, (row) => messageRow(conversation, row));
    });
  }

  // A mark that fails is tried again at the next change, and is not worth an error.
  const markRead = () =>
    scope.isOpen && !document.hidden && scroller.isAtNewest() && room?.markRead().catch(() => {});

  pane.show("conversation");
  composer.open(conversation);
  scroller.start(markRead);
  byId("older").onclick = () => pane.tryInRoom(() => room?.loadOlder());
  document.addEventListener("visibilitychange", markRead);
  scope.add(() => document.removeEventListener("visibilitychange", markRead));
  scope.add(live.subscribe(() => betweenClicks(render)));
  scope.add(chat.blocked.subscribe(() => betweenClicks(render)));
}
