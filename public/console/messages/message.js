// One message, drawn with the parts of <chat-room>, and the question before it is deleted.

import { FileView } from "../../client/elements/attachments.js";
import { h } from "../../client/elements/dom.js";
import { isolateMentions, markup, summary } from "../../client/elements/markup.js";
import { author, avatar, labelsOf } from "../../client/elements/people.js";
import { fileLinks } from "../../client/rooms/file-links.js";
import { plain } from "../../client/rooms/message.js";
import { addressOf } from "../address.js";
import { call, clock, unlessGone } from "../api.js";
import { holdWarning, refuseNewHold } from "../holds.js";
import { distinctNameOf, loadPeople, personLink, personOf, roomOf, someOf } from "../names.js";
import { ask, say, sentence, view } from "../parts/acting.js";
import { withTabStops } from "../parts/focus.js";
import { dataFacts, facts, isolated, when } from "../parts/layout.js";
import { counted } from "../parts/words.js";

/** @import { Scope } from "../../client/base/scope.js" */
/** @import { Child } from "../../client/elements/dom.js" */
/** @import { Context } from "../../client/index.js" */
/** @import { SentMessage, Wire } from "../../client/types.js" */

/** A reaction names at most this many of the people who gave it. */
export const MOST_NAMED = 10;

/** Loads everyone whom these messages name. @param {Wire.Message[]} messages */
export const loadAuthors = (messages) =>
  loadPeople(
    messages.flatMap(({ username, system, mentions = [], reactions = {} }) => [
      system ? undefined : username,
      ...mentions,
      ...Object.values(reactions).flatMap((names) => names.slice(0, MOST_NAMED)),
    ]),
  );

/** @param {Wire.Message} wire @param {Record<string, string>} [urls] */
export const readable = (wire, urls) => plain(wire, personOf(wire.username), { urls });

/** Gives a message with links to its files, once they have come. @param {Scope} scope @param {string} roomId @param {() => void} redraw */
export function withFiles(scope, roomId, redraw) {
  const urlsOf = fileLinks(/** @type {Context} */ ({ call, clock }), scope, roomId, redraw);
  scope.listen(document, "visibilitychange", redraw); // links are not renewed in a hidden tab
  return (/** @type {Wire.Message} */ wire) => readable(wire, urlsOf(wire));
}

/** @param {SentMessage} message @param {number} [most] letters */
export const preview = (message, most) =>
  isolateMentions(summary(message, most), labelsOf(message, personOf));

/** @param {SentMessage} message */
export const senderOf = (message) => (message.system ? "the app" : distinctNameOf(message.author));

/** @param {SentMessage} message @param {string} roomId @param {{ quoted?: SentMessage, tool?: Child }} more */
export function entry(message, roomId, { quoted, tool } = {}) {
  const { system, username, timestamp, text, replyTo, attachments, data, editedAt } = message;
  const bubble = h(
    "div",
    "bubble",
    {},
    replyTo && quote(addressOf("rooms", roomId, { message: replyTo }), quoted),
    attachments.length &&
      h("div", "files", {}, ...attachments.map((file) => new FileView(view, file).element)),
    text && h("div", "text", { dir: "auto" }, ...markup(text, labelsOf(message, personOf))),
    data && h("details", "", {}, h("summary", "", {}, "Data from the app"), facts(dataFacts(data))),
    editedAt && h("small", "edited", {}, "edited ", when(editedAt)),
  );
  const sender = system ? h("span", "name gone", {}, "Sent by the app") : personLink(username);
  const head = h("div", "head", {}, sender, h("span", "time", {}, when(timestamp)));
  const body = h("div", "body", {}, head, withTabStops(bubble), reactions(message));
  return h("div", system ? "entry by-app" : "entry", {}, !system && avatar(message.author), body, tool);
}

/** @param {string} href @param {SentMessage | undefined} quoted */
const quote = (href, quoted) =>
  h(
    "a",
    "quote",
    { href },
    quoted && !quoted.system && author(quoted.author),
    h(
      "span",
      "excerpt",
      { dir: "auto" },
      ...(quoted ? preview(quoted, 300) : ["In reply to an earlier message"]),
    ),
  );

/** @param {SentMessage} message */
function reactions(message) {
  const lines = Object.entries(message.reactions).map(([emoji, usernames]) =>
    h("span", "pill", {}, `${emoji} `, isolated(someOf(usernames, MOST_NAMED))),
  );
  return lines.length && h("div", "reacted", {}, ...lines);
}

/** @param {SentMessage} message @param {string} roomId @param {() => void} onDeleted */
export function askToDelete(message, roomId, onDeleted) {
  const [files, room] = [message.attachments.length, roomOf(roomId)];
  async function work() {
    await refuseNewHold(room);
    await unlessGone(call("deleteMessage", { roomId, messageId: message.id }));
    say("The message has been deleted.");
    onDeleted();
  }
  ask(
    { title: `Delete this message from ${senderOf(message)}?`, yes: "Delete message", work },
    h("blockquote", "", { dir: "auto" }, ...preview(message, 300)),
    sentence(
      `It is deleted for everyone${files ? `, with its ${counted(files, "file")}` : ""}. This cannot be undone.`,
    ),
    holdWarning(room),
  );
}
