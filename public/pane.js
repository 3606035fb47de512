// The frame of the main pane: a heading, lines for errors and activity, and a notice in place of a conversation.

import { attempt, byId, element } from "./dom.js";

const PASSING_MS = 8000;
let activityTimer = 0;

/** @param {() => unknown} work whose failure is shown under the heading */
export const tryInRoom = (work) => attempt(byId("room-error"), work);

/** @param {string} title @param {string} detail */
export function setHeading(title, detail) {
  byId("title").textContent = title;
  byId("detail").textContent = detail;
}

/** @param {(Element | false)[]} actions */
export function setActions(...actions) {
  byId("actions").replaceChildren(...actions.flatMap((action) => action || []));
}

/** A line that goes by itself. @param {string} text */
export function mention(text, ms = PASSING_MS) {
  clearTimeout(activityTimer);
  byId("activity").textContent = text;
  if (text) activityTimer = setTimeout(() => mention(""), ms);
}

/** @param {"conversation" | "notice"} part */
export function show(part) {
  byId("conversation").hidden = part !== "conversation";
  byId("notice").hidden = part !== "notice";
  byId("room-error").textContent = "";
  byId("messages").replaceChildren();
  byId("announcer").replaceChildren();
  mention("");
  setActions();
}

/** @param {string} title @param {string} text @param {Element[]} actions */
export function showNotice(title, text, ...actions) {
  show("notice");
  setHeading("Chat rooms", "");
  byId("notice").replaceChildren(element("h2", {}, title), element("p", {}, text), ...actions);
}

/** @param {string} text for screen readers */
export function announce(text) {
  const line = element("p", {}, text);
  byId("announcer").append(line);
  setTimeout(() => line.remove(), 10_000);
}
