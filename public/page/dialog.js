// Opens one of the page's forms in a dialog, which leaves the page when it closes or the session ends.

import { byId, h } from "./dom.js";
import { createForm } from "./form.js";
import { sessionScope } from "./session.js";

/** @param {string} name @param {import("./form.js").Submit} [submit] the dialog closes once it has succeeded */
export function showDialog(name, submit) {
  const scope = sessionScope().child();
  const close = () => scope.close();
  const { form, error } = createForm(name, async (field, pressed) => {
    if (!submit) return;
    await submit(field, pressed);
    close();
  });
  const title = /** @type {Element} */ (form.firstElementChild);
  title.id ||= `${name}-title`;
  const dialog = h("dialog", "", { id: `${name}-dialog`, "aria-labelledby": title.id, onclose: close }, form);
  form.querySelector(".cancel")?.addEventListener("click", close);
  scope.add(() => {
    dialog.close(); // This gives the focus back to what opened it.
    dialog.remove();
  });
  document.body.append(dialog);
  dialog.showModal();
  return { form, error, close, scope };
}

/** @param {string} question @param {string} yes @param {() => unknown} work */
export function ask(question, yes, work, look = "danger") {
  showDialog("ask", work);
  byId("question").textContent = question;
  Object.assign(byId("yes"), { textContent: yes, className: look });
  if (look !== "danger") byId("yes").focus();
}

/** The first click may open or close a dialog, and the second would press whatever has come under the pointer. */
export function ignoreDoubleClicks() {
  /** @param {MouseEvent} event */
  function ignore(event) {
    if (event.detail < 2 || !(/** @type {Element} */ (event.target).closest("button"))) return;
    event.preventDefault();
    event.stopPropagation();
  }
  addEventListener("click", ignore, { capture: true });
}
