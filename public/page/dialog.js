// Opens one of the page's forms.

import { attempt, byId } from "./dom.js";

/**
 * @param {string} name
 * @param {(field: (name: string) => string, pressed: HTMLButtonElement | null, form: HTMLFormElement) => unknown} submit
 *   the dialog closes once it has succeeded
 */
export function showDialog(name, submit) {
  const dialog = /** @type {HTMLDialogElement} */ (byId(`${name}-dialog`));
  const form = /** @type {HTMLFormElement} */ (dialog.querySelector("form"));
  const error = /** @type {Element} */ (form.querySelector(".error"));
  let isBusy = false;
  form.reset();
  error.textContent = "";
  /** @type {HTMLElement} */ (form.querySelector(".cancel")).onclick = () => dialog.close();
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (isBusy) return;
    isBusy = true;
    const fields = new FormData(form);
    await attempt(error, async () => {
      await submit(
        (field) => String(fields.get(field) ?? ""),
        /** @type {HTMLButtonElement | null} */ (event.submitter),
        form,
      );
      dialog.close();
    });
    isBusy = false;
  };
  dialog.showModal();
  return { error, close: () => dialog.close() };
}

/** @param {string} question @param {string} yes @param {() => unknown} work */
export function ask(question, yes, work) {
  byId("question").textContent = question;
  byId("yes").textContent = yes;
  showDialog("ask", work);
}

/** Enter in a field would otherwise press the form's first button. @param {string} fieldId @param {string} buttonId */
export function enterPresses(fieldId, buttonId) {
  byId(fieldId).onkeydown = (event) => {
    if (event.key !== "Enter" || event.isComposing) return;
    event.preventDefault();
    byId(buttonId).click();
  };
}
