// Opens one of the page's forms in a dialog, which leaves the page when it closes or the session ends.

import { chat, isAdmin, me } from "./chat.js";
import { byId, fill, h, inWords } from "./dom.js";
import { createForm } from "./form.js";
import * as pane from "./pane.js";
import { sessionScope } from "./session.js";

/** @param {string} name @param {import("./form.js").Submit} [submit] the dialog closes once it has succeeded */
export function showDialog(name, submit) {
  const session = sessionScope();
  const scope = session.child();
  const close = () => scope.close();
  const { form, error } = createForm(name, async (field, pressed) => {
    if (!submit) return;
    try {
      await submit(field, pressed);
    } catch (failure) {
      // The user may have closed the dialog while waiting, and must still hear of it.
      if (!scope.isOpen && session.isOpen) pane.mention(inWords(failure));
      throw failure;
    }
    close();
  });
  const opener = /** @type {HTMLElement | null} */ (document.activeElement);
  const title = /** @type {Element} */ (form.firstElementChild);
  title.id ||= `${name}-title`;
  const dialog = h("dialog", "", { id: `${name}-dialog`, "aria-labelledby": title.id, onclose: close }, form);
  form.querySelector(".cancel")?.addEventListener("click", close);
  scope.add(() => {
    const above = dialog.nextElementSibling;
    dialog.close();
    dialog.remove();
    // A dialog that was opened from this one would give the focus back to a button that has now gone.
    above?.addEventListener("close", () => opener?.focus());
  });
  document.body.append(dialog);
  dialog.showModal();
  return { form, error, close, scope };
}

/** Opens a dialog that also closes when the user is an admin no longer. @param {string} name */
export function showAdminDialog(name) {
  const dialog = showDialog(name);
  dialog.scope.add(chat.profile(me() ?? "").subscribe(() => isAdmin() || dialog.close()));
  return dialog;
}

/**
 * Offers things to do with someone. A choice may open a further dialog.
 * @param {string} title @param {([label: string, run: () => unknown, look?: string] | false | undefined)[]} all
 */
export function offer(title, all) {
  const choices = all.filter((choice) => Array.isArray(choice));
  showDialog("menu", (_, pressed) => choices[Number(pressed?.value)][1]());
  fill(byId("menu-title"), title);
  fill(byId("menu"), ...choices.map(([label, , look], value) => h("button", look, { value }, label)));
  byId("menu").querySelector("button")?.focus();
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
