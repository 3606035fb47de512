// Opens the dialog that lists a room's pinned messages, below the whole of its topic.

import { mayPin } from "./actions.js";
import { choice, closeButton, openDialog } from "./dialogs.js";
import { fill, focusedNear, h, iconButton, moveFocus } from "./dom.js";
import { resultLines } from "./search.js";

/** @import { SentMessage } from "../types.js" */
/** @import { View } from "./view.js" */

/** @param {View} view @param {(id: string) => void} onChoose */
export function openPins(view, onChoose) {
  const [{ t, words, room }, scope] = [view, view.scope.child()];
  const [list, note] = [h("ul", "", { onkeydown: moveFocus }), h("p", "note", { role: "status" })];
  const [close, topic] = [closeButton(view), view.details?.channel?.topic];
  const dialog = openDialog(view, "pins", t("pins"), [
    h("div", "line", {}, h("span", "title", {}, t("pins")), close),
    topic && h("p", "why", { dir: "auto" }, topic),
    list,
    note,
  ]);
  scope.listen(dialog, "close", () => scope.close());

  /** @param {SentMessage} message */
  function item(message) {
    const unpin = () => room.pin(message.id, false).catch((error) => fill(note, words.error(error)));
    const lines = resultLines(message, "", words, view.profileOf);
    const open = choice("result", () => onChoose(message.id), ...lines);
    return h("li", "line", {}, open, mayPin(view) && iconButton("unpin", t("unpin"), unpin));
  }

  let drawn = "";
  const stop = room.pins.subscribe(({ status, error, messages }) => {
    const visible = messages.filter(({ isBlocked }) => !isBlocked);
    const said = status === "loading" ? t("loading") : !visible.length && t("noPins");
    fill(note, error ? words.error(error) : said);
    if (drawn === JSON.stringify(visible)) return;
    drawn = JSON.stringify(visible);
    if (list.contains(focusedNear(list))) close.focus();
    fill(list, ...visible.map(item));
  });
  scope.add(stop);
}
