// One message in the list.

import * as composer from "./composer.js";
import { button, element, inWords, keepingFocus } from "./dom.js";
import { withLinks } from "./links.js";
import * as pane from "./pane.js";

/** @import { Message } from "./client/types.js" */
/** @import { Conversation } from "./conversation.js" */

/** @param {Conversation} conversation @param {{ message: Message, quoted?: Message, readers: string[] }} row */
export function messageRow(conversation, { message, quoted, readers }) {
  const isSent = message.status === "sent";
  const quote = quoted ? `${quoted.username}: ${quoted.text}` : "A message that is not shown";
  const row = element(
    "li",
    { className: `${message.status} ${message.username === conversation.me ? "mine" : ""}` },
    isSent && heading(conversation, message),
    message.replyTo && element("p", { className: "quote" }, quote),
    bubble(message),
    isSent ? reactions(conversation, message) : progress(conversation, message),
    readers.length > 0 && element("p", { className: "meta receipt" }, `Read by ${readers.join(", ")}`),
  );
  row.dataset.key = message.key;
  return row;
}

/** @param {Conversation} conversation @param {Message} message */
function heading({ label = String, showActions }, message) {
  const sent = new Date(message.timestamp);
  const isToday = sent.toDateString() === new Date().toDateString();
  const actions =
    showActions &&
    keepingFocus(
      `actions ${message.key}`,
      button("⋯", () => showActions(message), "small quiet"),
    );
  if (actions) actions.ariaLabel = `Actions for the message by ${message.username}`;
  return element(
    "div",
    { className: "meta row" },
    element("strong", {}, label(message.username)),
    element(
      "time",
      {},
      sent.toLocaleString([], { timeStyle: "short", dateStyle: isToday ? undefined : "medium" }),
    ),
    message.editedAt !== undefined && element("span", {}, "edited"),
    actions,
  );
}

/** @param {Message} message */
function bubble({ username, text }) {
  const shown = username === "ryo" ? text.replaceAll("[[AQUARIUM]]", "🌿🐠🐟🐡🌿") : text;
  const parts = withLinks(shown).map(({ text, href }) =>
    href ? element("a", { href, target: "_blank", rel: "noreferrer" }, text) : text,
  );
  return element("p", { className: "text" }, ...parts);
}

/** @param {Conversation} conversation @param {Message} message */
function reactions({ me, room }, { id = "", reactions }) {
  const chips = Object.entries(reactions).map(([emoji, names]) => {
    const isMine = names.includes(me ?? "");
    const chip = button(
      `${emoji} ${names.length}`,
      () => pane.tryInRoom(() => room?.react(id, emoji, !isMine)),
      "small chip",
    );
    return keepingFocus(
      `${emoji} ${id}`,
      Object.assign(chip, { ariaPressed: String(isMine), title: names.join(", "), disabled: !me }),
    );
  });
  return chips.length > 0 && element("div", { className: "row reactions" }, ...chips);
}

/** @param {Conversation} conversation @param {Message} message */
function progress({ outbox }, { key, text, status, error }) {
  if (!error && status === "pending") return element("p", { className: "meta" }, "Sending…");
  const takeBack = () => {
    outbox.discard(key);
    composer.takeBack(text);
  };
  const waiting = error?.code === "rate_limited" ? "Waiting its turn…" : "Not sent yet. Trying again…";
  return element(
    "div",
    { className: "row" },
    status === "failed"
      ? element("span", { className: "error", role: "alert" }, error ? inWords(error) : "Not sent.")
      : element("span", { className: "meta" }, waiting),
    status === "failed" && button("Retry", () => outbox.retry(key), "small"),
    status === "failed" && button("Edit", takeBack, "small"),
    button("Discard", () => outbox.discard(key), "small"),
  );
}
