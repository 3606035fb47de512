// Offers what can be done with a message, in a toolbar on hover and focus, and in a sheet on a long press.

import { ask, choice, openDialog } from "./dialogs.js";
import { h, icon, iconButton, sideways } from "./dom.js";
import { nameOf } from "./people.js";

/** @import { SentMessage } from "../types.js" */
/** @import { Composer } from "./composer.js" */
/** @import { Icon } from "./dom.js" */
/** @import { View } from "./view.js" */
/** @typedef {[icon: Icon, label: string, run: () => unknown]} Action */

const EMOJI = "👍 ❤️ 😂 😮 😢 🙏 🎉 🔥 👏 😊 😍 🤔 👀 ✅ 👎 💯 😅 🙌".split(" ");
const COLUMNS = 6;
// These keep someone from writing, but not from taking back what they wrote.
const STILL_UNSENDS = ["announcements", "deserted"];

/** @param {View} view @param {Composer} composer @param {SentMessage} message */
export function toolbar(view, composer, message) {
  const buttons = actions(view, composer, message).map((action) => iconButton(...action));
  if (mayReact(view)) {
    const label = view.t("react");
    const react = iconButton("react", label, () =>
      openDialog(view, "menu", label, [emojiGrid(view, message)], react),
    );
    buttons.unshift(react);
  }
  return buttons.length
    ? h("div", "toolbar", { role: "toolbar", "aria-label": view.t("actions") }, ...buttons)
    : null;
}

/** @param {View} view @param {Composer} composer @param {SentMessage} message */
export function openSheet(view, composer, message) {
  /** @type {Action[]} A long press no longer selects the text. */
  const copy = message.text
    ? [["copy", view.t("copy"), () => view.attempt(() => navigator.clipboard.writeText(message.text))]]
    : [];
  const rows = [...copy, ...actions(view, composer, message)].map(([name, label, run]) =>
    choice("option", run, icon(name), label),
  );
  openDialog(view, "sheet", view.t("actions"), [mayReact(view) && emojiGrid(view, message), ...rows]);
}

/** @param {View} view */
export const mayWrite = (view) => view.hasAccount && !view.obstacle;

/** @param {View} view */
export const mayReact = (view) =>
  (mayWrite(view) || view.obstacle === "announcements") && view.shows("reactions") && view.allows("react");

/** @param {View} view */
export const mayPin = (view) => mayWrite(view) && view.hasPins;

/** @param {View} view */
export const mayEdit = (view) => mayWrite(view) && view.shows("edit") && view.allows("edit");

/** @param {View} view @param {SentMessage} message @param {string} emoji */
export function toggleReaction(view, { id, reactions }, emoji) {
  return view.attempt(() => view.room.react(id, emoji, !reactions[emoji]?.includes(view.me ?? "")));
}

/** @param {View} view @param {SentMessage} message */
function emojiGrid(view, message) {
  const cells = EMOJI.map((emoji) => choice("", () => toggleReaction(view, message, emoji), emoji));
  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    const step = { ArrowUp: -COLUMNS, ArrowDown: COLUMNS }[event.key] ?? sideways(event);
    if (step) cells[cells.indexOf(/** @type {HTMLButtonElement} */ (event.target)) + step]?.focus();
  }
  return h("div", "emoji", { onkeydown }, ...cells);
}

/** @param {View} view @param {Composer} composer @param {SentMessage} message @returns {Action[]} */
function actions(view, composer, message) {
  const [{ t, room, chat }, { id, username: user, isBlocked, pinned }] = [view, message];
  const [isOwn, name] = [user === view.me, { name: nameOf(message.author) }];
  const pinning = pinned ? "unpin" : "pin";
  const isOthers = view.hasAccount && !isOwn && !message.system;
  const mayBlock = isOthers && view.shows("block") && view.allows("block");
  const mayUnsend =
    isOwn && (mayWrite(view) || STILL_UNSENDS.includes(`${view.obstacle}`)) && view.allows("unsend");
  const block = () => chat.call("blockUser", { user, blocked: !isBlocked });
  /** @param {Icon} picture @param {string} label @param {string} question @param {() => unknown} work @returns {Action} */
  const asking = (picture, label, question, work) => [picture, label, () => ask(view, question, label, work)];
  /** @type {(Action | false)[]} */
  const all = [
    mayWrite(view) && view.shows("replies") && ["reply", t("reply"), () => composer.reply(message)],
    isOwn && mayEdit(view) && ["edit", t("edit"), () => composer.edit(message)],
    mayPin(view) && [pinning, t(pinning), () => view.attempt(() => room.pin(id, !pinned))],
    mayUnsend && asking("remove", t("unsend"), t("askUnsend"), () => room.unsend(id)),
    view.mayModerate &&
      !isOwn &&
      asking("remove", t("delete"), t("askDelete"), () =>
        chat.call("deleteMessage", { roomId: room.id, messageId: id }),
      ),
    isOthers && view.shows("report") && ["report", t("report"), () => report(view, id)],
    mayBlock && !isBlocked && asking("block", t("block", name), t("askBlock", name), block),
    mayBlock && isBlocked && ["block", t("unblock", name), () => view.attempt(block)],
    isOthers &&
      view.isAdmin &&
      asking("ban", t("ban", name), t("askBan", name), () => chat.call("banUser", { user, banned: true })),
  ];
  return all.filter((action) => action !== false);
}

/** @param {View} view @param {string} id */
function report(view, id) {
  const { t } = view;
  const reason = h("textarea", "field", { maxlength: 500, rows: 3, dir: "auto" });
  const send = () => view.room.report(id, reason.value || undefined).then(() => view.say(t("reported")));
  ask(view, t("askReport"), t("report"), send, h("label", "", {}, t("reason"), reason));
}
