// Opens one of the page's forms.

import { Scope } from "../client/base/scope.js";
import { attempt, byId } from "./dom.js";

/**
 * Enter in a field presses the button that its `data-enter` names, and else the form's first.
 * @param {string} name
 * @param {(field: (name: string) => string, pressed: HTMLButtonElement | null, form: HTMLFormElement) => unknown} submit
 *   the dialog closes once it has succeeded
 */
export function showDialog(name, submit) {
  const dialog = /** @type {HTMLDialogElement} */ (byId(`${name}-dialog`));
  const form = /** @type {HTMLFormElement} */ (dialog.querySelector("form"));
  const error = /** @type {Element} */ (form.querySelector(".error"));
  const scope = new Scope();
  const close = () => scope.close();
  let isBusy = false;
  form.reset();
  error.textContent = "";
  scope.add(() => dialog.close());
  scope.listen(dialog, "close", () => dialog.open || close());
  scope.listen(form.querySelector(".cancel") ?? undefined, "click", close);
  scope.listen(form, "keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing || !event.target.dataset.enter) return;
    event.preventDefault();
    byId(event.target.dataset.enter).click();
  });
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
      close();
    });
    isBusy = false;
  };
  dialog.showModal();
  return { error, close, scope };
}

/** @param {string} question @param {string} yes @param {() => unknown} work */
export function ask(question, yes, work, look = "danger") {
  byId("question").textContent = question;
  Object.assign(byId("yes"), { textContent: yes, className: look });
  showDialog("ask", work);
  if (look !== "danger") byId("yes").focus();
}
