// Doing something: asking first, showing that it is under way, and saying how it went.

import { Scope } from "../../client/base/scope.js";
import { openDialog } from "../../client/elements/dialogs.js";
import { button, fill, h } from "../../client/elements/dom.js";
import { inWords } from "../api.js";
import { byId } from "./layout.js";
import { words } from "./words.js";

/** @import { Child } from "../../client/elements/dom.js" */
/** @import { View } from "../../client/elements/view.js" */

const NEWS_MS = 6000;
const lifetime = new Scope();
let cancelNews = () => {};

/** This stands in for an element's view, of which dialogs and files need only a part. */
export const view = /** @type {View} */ ({ root: document.body, scope: lifetime, words, t: words.t });

/** Work throws this when it did nothing because the screen was out of date. */
export class Outdated extends Error {}

/** Shows a line of news for a few seconds. @param {string} text */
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
    const text = error instanceof Outdated ? error.message : `That did not work. ${inWords(error)}`;
    if (failure.isConnected) fill(failure, text);
    else say(text);
  }
  control.ariaDisabled = null;
}

/** Makes a button for what needs no question. A failure stays below it. @param {string} label @param {() => Promise<unknown>} work */
export function doing(label, work) {
  const failure = h("p", "error", { role: "alert" });
  const control = button("button", () => attempt(control, failure, work), label);
  return h("div", "doing", {}, control, failure);
}

/**
 * Asks a question. Once the work has begun nothing can take it back, so the dialog cannot be closed until it ends.
 * @param {{ title: string, yes: string, work: () => Promise<unknown> }} question @param {Child[]} children
 */
export function ask({ title, yes, work }, ...children) {
  const failure = h("p", "error", { role: "alert" });
  const confirm = h("button", "button grave", {}, yes);
  const cancel = button("button", () => dialog.close(), "Cancel");

  async function perform() {
    const working = lifetime.child();
    const refuse = (/** @type {Event} */ event) => event.preventDefault();
    confirm.focus();
    cancel.disabled = true;
    working.listen(window, "keydown", (event) => event.key === "Escape" && dialog.open && refuse(event));
    working.listen(dialog, "cancel", refuse);
    working.listen(window, "beforeunload", refuse);
    working.add(() => Object.assign(cancel, { disabled: false }));
    try {
      await work();
      dialog.close();
    } catch (error) {
      working.close();
      if (error instanceof Outdated) withdraw();
      throw error;
    } finally {
      working.close();
    }
  }

  /** Takes the question back, and has the screen drawn again once the operator has read why. */
  function withdraw() {
    fill(form, heading, failure, answers);
    confirm.remove();
    fill(cancel, "Close").focus();
    dialog.addEventListener("close", () => document.dispatchEvent(new Event("outdated")));
  }

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    attempt(confirm, failure, perform);
  }
  const [heading, answers] = [h("h2", "", {}, title), h("div", "answers", {}, cancel, confirm)];
  const attributes = { onsubmit, oninput: () => fill(failure), novalidate: "" };
  const form = h("form", "", attributes, heading, ...children, failure, answers);
  const dialog = openDialog(view, "asking", title, [form]);
  dialog.onpointerdown = null; // a click beside the question does not answer it
  /** @type {HTMLElement} */ (form.querySelector("input:checked") ?? cancel).focus();
}

/** @param {Child[]} children */
export const sentence = (...children) => h("p", "", {}, ...children);

/** @param {Child[]} children */
export const warning = (...children) => h("p", "callout warm", {}, ...children);
