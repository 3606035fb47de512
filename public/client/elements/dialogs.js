// Opens menus, sheets and questions. Each is a native dialog, which holds the focus and closes with Escape.

import { button, fill, h, icon } from "./dom.js";

/** @import { Child } from "./dom.js" */
/** @import { View } from "./view.js" */

/**
 * @param {View} view @param {string} classes @param {string} label @param {Child[]} children
 * @param {Element} [anchor] to open it beside
 */
export function openDialog(view, classes, label, children, anchor) {
  const dialog = h("dialog", `dialog ${classes}`, { "aria-label": label }, h("div", "", {}, ...children));
  dialog.onclose = () => dialog.remove();
  // This cannot wait for a click, since lifting the finger that opened a sheet makes one.
  dialog.onpointerdown = (event) => {
    if (event.target !== dialog) return;
    event.preventDefault();
    dialog.close();
  };
  const near = anchor?.getBoundingClientRect();
  view.root.append(dialog);
  dialog.showModal();
  if (near) {
    place(dialog, near);
    new ResizeObserver(() => place(dialog, near)).observe(dialog); // An explanation can make it grow.
  }
  return dialog;
}

/** @param {HTMLElement} dialog @param {DOMRect} near */
function place({ offsetWidth: width, offsetHeight: height, style }, near) {
  const left = Math.max(8, Math.min(near.left, innerWidth - width - 8));
  const top = near.bottom + height + 12 < innerHeight ? near.bottom + 4 : Math.max(8, near.top - height - 4);
  Object.assign(style, { margin: "0", inset: `${top}px auto auto ${left}px` });
}

/** Makes a button that closes its dialog, and then acts. @param {string} classes @param {() => unknown} act @param {Child[]} children */
export function choice(classes, act, ...children) {
  const control = button(
    classes,
    () => {
      control.closest("dialog")?.close();
      act();
    },
    ...children,
  );
  return control;
}

/** @param {View} view */
export const closeButton = (view) =>
  Object.assign(
    choice("icon", () => {}, icon("close")),
    { ariaLabel: view.t("close"), autofocus: true },
  );

/**
 * Asks before doing something. If the user has typed into a field, the dialog stays open until the work has succeeded.
 * @param {View} view @param {string} question @param {string} yes @param {() => unknown} work @param {Child} [field]
 */
export function ask(view, question, yes, work, field) {
  const failure = h("p", "rejection", { role: "alert" });
  const confirm = field ? button("danger", submit, yes) : choice("danger", () => view.attempt(work), yes);
  const cancel = choice("plain", () => {}, view.t("cancel"));
  const dialog = openDialog(view, "question", question, [
    h("p", "", {}, question),
    field,
    field && failure,
    h("div", "answers", {}, cancel, confirm),
  ]);

  async function submit() {
    if (confirm.ariaDisabled) return;
    confirm.ariaDisabled = "true";
    try {
      await work();
      dialog.close();
    } catch (error) {
      if (dialog.open) fill(failure, view.words.error(error));
      else view.say(view.words.error(error));
      confirm.ariaDisabled = null;
    }
  }
}
