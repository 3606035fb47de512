// Makes a form from its template in index.html. Each use gets a new copy, so nothing typed or shown is kept.

import { attempt, byId } from "./dom.js";

/** @typedef {(field: (name: string) => string, pressed: HTMLButtonElement | null) => unknown} Submit */

/**
 * Enter in a field presses the button that its `data-enter` names, and else the form's first.
 * @param {string} name @param {Submit} submit whose failure is shown in the form
 */
export function createForm(name, submit) {
  const { content } = /** @type {HTMLTemplateElement} */ (byId(`${name}-form`));
  const form = /** @type {HTMLFormElement} */ (document.importNode(content, true).querySelector("form"));
  const error = /** @type {Element} */ (form.querySelector(".error"));
  let isBusy = false;
  form.onkeydown = (event) => {
    const { enter } = /** @type {HTMLElement} */ (event.target).dataset;
    if (event.key !== "Enter" || event.isComposing || !enter) return;
    event.preventDefault();
    byId(enter).click();
  };
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (isBusy) return;
    isBusy = true;
    const [fields, pressed] = [new FormData(form), /** @type {HTMLButtonElement | null} */ (event.submitter)];
    await attempt(error, () => submit((field) => String(fields.get(field) ?? ""), pressed));
    isBusy = false;
  };
  return { form, error };
}
