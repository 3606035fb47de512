// The box that a message is typed in, whether it is new, a reply or an edit.

import { byId } from "./dom.js";
import * as pane from "./pane.js";
import { toNewest } from "./scroller.js";

/** @import { Message } from "./client/types.js" */
/** @import { Conversation } from "./conversation.js" */

const draft = /** @type {HTMLTextAreaElement} */ (byId("draft"));
const form = /** @type {HTMLFormElement} */ (byId("composer"));

/** @type {Map<string, string>} What was typed in each room, by each user. */
const drafts = new Map();
/** @type {Conversation} */
let current;
/** @type {{ kind: "reply" | "edit", id: string } | undefined} */
let purpose;

const draftKey = () => `${current.me} ${current.id}`;

/** @param {Conversation} conversation */
export function open(conversation) {
  current = conversation;
  form.hidden = !conversation.me;
  byId("sign-in-to-send").hidden = Boolean(conversation.me);
  draft.placeholder = conversation.placeholder;
  setPurpose(undefined);
  if (matchMedia("(pointer: fine)").matches) draft.focus();
}

/** @param {Message} message */
export function reply({ id = "", username, text }) {
  setPurpose({ kind: "reply", id }, `Replying to ${username}: ${text}`);
  draft.focus();
}

/** @param {Message} message */
export function edit({ id = "", text }) {
  setPurpose({ kind: "edit", id }, "Editing your message");
  write(text);
  draft.focus();
}

/** @param {string} text of a message that could not be sent */
export function takeBack(text) {
  setPurpose(undefined);
  write([draft.value, text].filter(Boolean).join("\n"));
  draft.focus();
}

/** @param {typeof purpose} next */
function setPurpose(next, label = "") {
  purpose = next;
  byId("purpose").hidden = !next;
  byId("purpose-text").textContent = label;
  byId("send").textContent = next?.kind === "edit" ? "Save" : "Send";
  if (next?.kind !== "edit") write(drafts.get(draftKey()) ?? "");
}

/** @param {string} text */
function write(text) {
  if (draft.value !== text) draft.value = text;
  if (purpose?.kind !== "edit") drafts.set(draftKey(), text);
  const over = text.length - current.maxLength;
  byId("counter").textContent = text ? `${text.length} / ${current.maxLength}` : "";
  byId("counter").classList.toggle("error", over > 0);
  draft.setCustomValidity(over > 0 ? `This is ${over} too many characters.` : "");
}

form.onsubmit = (event) => {
  event.preventDefault();
  const [text, about] = [draft.value, purpose];
  if (!text.trim()) return;
  pane.mention("");
  if (about?.kind === "edit") {
    pane.tryInRoom(async () => {
      await current.room?.edit(about.id, text);
      if (purpose === about) setPurpose(undefined);
    });
    return;
  }
  write("");
  setPurpose(undefined);
  toNewest();
  current.send(text, about?.id);
};

draft.oninput = () => {
  write(draft.value);
  current.room?.setTyping(Boolean(draft.value));
};

draft.onkeydown = (event) => {
  if (event.isComposing) return;
  if (event.key === "Escape" && purpose) setPurpose(undefined);
  if (event.key !== "Enter" || event.shiftKey) return;
  event.preventDefault();
  form.requestSubmit();
};

byId("purpose-cancel").onclick = () => {
  setPurpose(undefined);
  draft.focus();
};
