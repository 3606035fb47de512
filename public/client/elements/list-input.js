// Handles the message list's keys and long presses. The list is one tab stop, and the arrows move within it.

import { openSheet } from "./actions.js";
import { neighbour, sideways } from "./dom.js";
import { CONTROLS } from "./row.js";

/** @import { MessageList } from "./list.js" */

const LONG_PRESS_MS = 450;

/** @param {MessageList} list @param {HTMLElement} element */
export function handleInput(list, element) {
  const { scope } = list.view;
  let [cancelPress, isTouch] = [() => {}, false];

  for (const type of ["pointerover", "focusin"])
    scope.listen(element, type, ({ target }) => list.rowOf(target)?.addToolbar());

  scope.listen(element, "keydown", (/** @type {KeyboardEvent} */ event) => {
    const row = list.rowOf(event.target)?.element;
    if (!row || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === "End") {
      event.preventDefault();
      return list.focusNewest();
    }
    const stops = /** @type {HTMLElement[]} */ ([row, ...row.querySelectorAll(CONTROLS)]);
    const step = event.key === "Enter" ? Number(event.target === row) : sideways(event);
    const at = stops.indexOf(/** @type {HTMLElement} */ (event.target));
    const next = step
      ? stops.at((at + step) % stops.length)
      : event.key === "Escape" && at
        ? row
        : neighbour(event.key, row);
    if (next) event.preventDefault();
    next?.focus();
  });

  scope.listen(element, "pointerdown", (/** @type {PointerEvent} */ { target, pointerType }) => {
    cancelPress();
    isTouch = pointerType === "touch";
    if (!isTouch) return;
    cancelPress = scope.after(LONG_PRESS_MS, () => {
      const row = list.rowOf(target);
      if (row?.message.status !== "sent") return;
      row.element.focus({ preventScroll: true }); // The focus returns here when the sheet closes.
      openSheet(list.view, list.composer, row.message);
      // Without this, lifting the finger would press whatever has slid under it.
      element.addEventListener("touchend", (lift) => lift.cancelable && lift.preventDefault(), {
        once: true,
      });
    });
  });
  for (const type of ["pointerup", "pointercancel"]) scope.listen(element, type, () => cancelPress());
  scope.listen(element, "contextmenu", (event) => isTouch && event.preventDefault());
}
