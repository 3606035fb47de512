// Doing something: asking first, showing that it is under way, and saying how it went.

import { Scope } from "../../client/base/scope.js";
import { choice, openDialog } from "../../client/elements/dialogs.js";
import { button, fill, h } from "../../client/elements/dom.js";
import { inWords } from "../api.js";
import { byId } from "./layout.js";
import { words } from "./words.js";

/** @import { Child } from "../../client/elements/dom.js" */
/** @import { View } from "../../client/elements/view.js" */

const NEWS_MS = 6000;
const lifetime = new Scope();
let cancelNews = () => {};

/** As much of an element's view as its dialogs and files need. */
export const view = /** @type {View} */ ({ root: document.body, scope: lifetime, words, t: words.t });

/** A line that goes by itself. @param {string} text */
export function say(text) {
  cancelNews();
  fill(byId("news"), text);
  cancelNews = lifetime.after(NEWS_MS, () => fill(byId("news")));
}

/** The control is not disabled meanwhile, since it would lose the focus. @param {HTMLElement} control @param {HTMLElement} failure @param {() => Promise<unknown>} work */
async function attempt(control, failure, work) {
  if (control.ariaDisabled) return;
  control.ariaDisabled = "true";
  fill(failure);
  try {
    await work();
  } catch (error) {
    const text = `That did not work. ${inWords(error)}`;
    if (failure.isConnected) fill(failure, text);
    else say(text);
  }
  control.ariaDisabled = null;
}

/** A button for what needs no question. A failure stays below it. @param {string} label @param {() => Promise<unknown>} work */
export function doing(label, work) {
  const failure = h("p", "error", { role: "alert" });
  const control = button("button", () => attempt(control, failure, work), label);
  return h("div", "doing", {}, control, failure);
}

/**
 * It stays open until the work is done, and says so if it fails.
 * @param {{ title: string, yes: string, work: () => Promise<unknown> }} question @param {Child[]} children
 */
export function ask({ title, yes, work }, ...children) {
  const failure = h("p", "error", { role: "alert" });
  const confirm = h("button", "button grave", {}, yes);
  const cancel = choice("button", () => {}, "Cancel");
  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    attempt(confirm, failure, () => work().then(() => dialog.close()));
  }
  const answers = h("div", "answers", {}, cancel, confirm);
  const form = h(
    "form",
    "",
    { onsubmit, oninput: () => fill(failure), novalidate: "" },
    h("h2", "", {}, title),
    ...children,
    failure,
    answers,
  );
  const dialog = openDialog(view, "asking", title, [form]);
  /** @type {HTMLElement} */ (form.querySelector("input:checked") ?? cancel).focus();
}

/** @param {Child[]} children */
export const sentence = (...children) => h("p", "", {}, ...children);

/** @param {Child[]} children */
export const warning = (...children) => h("p", "callout warm", {}, ...children);

/** @param {{ retentionDays?: number } | null | undefined} room */
export const holdWarning = (room) =>
  room?.retentionDays === 0 && warning("This room is on hold: someone chose to keep its messages for good.");
