// A room's messages, oldest at the top. It starts at the newest, or around one message, and grows both ways.

import { arrange, fill, h, iconButton } from "../../client/elements/dom.js";

import { call, unlessGone } from "../api.js";
import { doing } from "../parts/acting.js";
import { words } from "../parts/words.js";
import { askToDelete, entry, loadAuthors, senderOf, withFiles } from "./message.js";

/** @import { Scope } from "../../client/base/scope.js" */
/** @import { SentMessage, Wire } from "../../client/types.js" */
/**
 * @typedef {object} Stretch
 * @property {Wire.Message[]} messages oldest first
 * @property {string} [before] where to go on, if there are older ones
 * @property {string} [after] where to go on, if there are newer ones
 * @property {Wire.Message} [target] the one that was asked for, unless it has been deleted
 * @property {string} [middleId] the id of the message to scroll to, if that is not the newest
 * @property {string} [remark]
 */

const PAGE = 50;
const GONE = "The message has been deleted.";

/** @param {string} roomId @param {"before" | "after"} side @param {string | undefined} id @param {number} limit */
async function page(roomId, side, id, limit = PAGE) {
  const { messages, hasMore, gap } = await call("getMessages", { roomId, limit, [side]: id });
  await loadAuthors(messages);
  const furthest = messages.at(side === "before" ? -1 : 0);
  return { messages: messages.toReversed(), next: hasMore ? furthest?.id : undefined, gap };
}

/** @param {string} roomId @param {string} [messageId] @returns {Promise<Stretch>} */
export async function loadStretch(roomId, messageId, around = PAGE / 2) {
  if (!messageId) {
    const { messages, next } = await page(roomId, "before", undefined);
    return { messages, before: next };
  }
  const [older, found, newer] = await Promise.all([
    page(roomId, "before", messageId, around),
    unlessGone(call("getMessage", { roomId, messageId })),
    page(roomId, "after", messageId, around),
  ]);
  if (older.gap || newer.gap)
    return { ...(await loadStretch(roomId)), remark: `${GONE} These are the newest.` };
  const target = found ? [found.message] : [];
  await loadAuthors(target);
  return {
    messages: [...older.messages, ...target, ...newer.messages],
    before: older.next,
    after: newer.next,
    target: found?.message,
    middleId: (found?.message ?? newer.messages[0])?.id,
    remark: found ? undefined : `${GONE} These were sent around it.`,
  };
}

/** @param {Scope} scope @param {string} roomId @param {Stretch} stretch @param {() => void} [onDeleted] */
export function transcript(scope, roomId, stretch, onDeleted) {
  /** @type {Map<string, { message: SentMessage, quoted?: SentMessage, element: HTMLElement }>} */
  const rows = new Map();
  const [list, empty] = [h("ol"), h("p", "list-end hint", {}, "There are no messages in this room.")];
  const [older, newer] = [
    doing("Show older messages", () => grow("before")),
    doing("Show newer messages", () => grow("after")),
  ];
  const scroller = h(
    "div",
    "scroller",
    { tabindex: 0, role: "group", "aria-label": "Messages" },
    older,
    list,
    empty,
    newer,
  );
  const shown = withFiles(scope, roomId, draw);

  function draw() {
    const byId = new Map(stretch.messages.map((wire) => [wire.id, shown(wire)]));
    const elements = [...byId.values()].map((message) => rowOf(message, byId.get(message.replyTo ?? "")));
    arrange(list, elements);
    [older.hidden, newer.hidden] = [!stretch.before, !stretch.after];
    empty.hidden = Boolean(elements.length || stretch.before || stretch.after);
  }

  /** @param {SentMessage} message @param {SentMessage | undefined} quoted  */
  function rowOf(message, quoted) {
    const known = rows.get(message.id);
    if (known?.message === message && known.quoted === quoted) return known.element;
    const classes = message.id === stretch.target?.id ? "message first target" : "message first";
    const element = known?.element ?? h("li", classes, { tabindex: -1 });
    const label = `Delete the message from ${senderOf(message)} of ${words.full(message.timestamp)}`;
    const tool = iconButton("remove", label, () => askToDelete(message, roomId, () => remove(message.id)));
    rows.set(message.id, { message, quoted, element });
    return fill(element, entry(message, roomId, { quoted, tool }));
  }

  /** @param {string} id */
  function remove(id) {
    stretch.messages = stretch.messages.filter((message) => message.id !== id);
    rows.get(id)?.element.remove();
    draw();
    // The button that asked the question has gone with the message, so the focus needs another place.
    scope.after(0, () => scroller.focus({ preventScroll: true }));
    onDeleted?.();
  }

  /** @param {"before" | "after"} side */
  async function grow(side) {
    const { messages, next, gap } = await page(roomId, side, stretch[side]);
    if (gap) throw new Error("Messages were deleted meanwhile. Reload the page.");
    const [isOlder, { scrollHeight, scrollTop }] = [side === "before", scroller];
    stretch.messages = isOlder ? [...messages, ...stretch.messages] : [...stretch.messages, ...messages];
    stretch[side] = next;
    draw();
    scroller.scrollTop = isOlder ? scrollTop + scroller.scrollHeight - scrollHeight : scrollTop;
    rows.get(messages.at(isOlder ? -1 : 0)?.id ?? "")?.element.focus({ preventScroll: true });
  }

  draw();
  // It can be scrolled only once it is on the page, which is when it gets a size.
  const sizes = new ResizeObserver(() => {
    if (!scroller.clientHeight) return;
    const target = rows.get(stretch.middleId ?? "")?.element;
    scroller.scrollTop = target ? target.offsetTop - scroller.clientHeight / 3 : scroller.scrollHeight;
    sizes.disconnect();
  });
  sizes.observe(scroller);
  return h("div", "transcript", {}, stretch.remark && h("p", "callout", {}, stretch.remark), scroller);
}
