// The main pane: either the <chat-room> element or a notice, and a line for passing news.

import { byId, fill, h, inWords } from "./dom.js";

/** @import { Child } from "../client/elements/dom.js" */
/** @import { ChatRoom } from "../client/elements/types.js" */
/** @import { Chat } from "../client/types.js" */

const PASSING_MS = 8000;
let activityTimer = 0;

export const element = /** @type {ChatRoom} */ (byId("room"));

/** Shows a line that goes by itself. @param {string} text */
export function mention(text, ms = PASSING_MS) {
  clearTimeout(activityTimer);
  byId("activity").textContent = text;
  if (text) activityTimer = setTimeout(() => mention(""), ms);
}

/** @param {() => Promise<unknown>} work whose failure is mentioned */
export const attempt = (work) => work().catch((error) => mention(inWords(error)));

/** @param {Chat} chat @param {string} roomId @param {Child[]} slotted */
export function showRoom(chat, roomId, ...slotted) {
  const back = h("a", "back", { slot: "start", href: "#", "aria-label": "Back to the rooms" });
  Object.assign(fill(element, back, ...slotted), { chat, roomId, hidden: false });
  fill(byId("notice")).hidden = true;
  if (matchMedia("(pointer: fine)").matches) element.focus();
}

/** @param {string} title @param {string} text @param {Child[]} actions */
export function showNotice(title, text, ...actions) {
  const back = location.hash && h("a", "", { href: "#" }, "Back to the rooms");
  replaceRoom("status", h("h2", "", {}, title), h("p", "", {}, text), ...actions, back);
}

/** @param {HTMLFormElement} form */
export function showForm(form) {
  replaceRoom(null, form);
  /** @type {HTMLElement | null} */ (form.querySelector("input:not([readonly])"))?.focus();
}

/** @param {"status" | null} role @param {Child[]} children */
function replaceRoom(role, ...children) {
  Object.assign(fill(element), { chat: null, hidden: true });
  Object.assign(fill(byId("notice"), ...children), { role, hidden: false });
}
