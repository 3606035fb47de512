// Searching a room. The results cover the message list until one is chosen.

import { button, fill, h, iconButton } from "./dom.js";
import { author } from "./people.js";
import { excerpt } from "./row.js";

/** @import { SentMessage } from "../types.js" */
/** @import { View } from "./view.js" */

const PAUSE_MS = 400;

/** @param {View} view @param {(id: string) => void} onChoose @param {() => void} onClose */
export function searchPanel(view, onChoose, onClose) {
  const { t, room, scope, words } = view;
  const input = h("input", "field", {
    type: "search",
    maxlength: 200,
    dir: "auto",
    placeholder: t("search"),
    "aria-label": t("search"),
  });
  const [results, note] = [h("div", "results"), h("p", "note", { role: "status" })];
  const bar = h("div", "line", {}, input, iconButton("close", t("close"), onClose));
  let [cancel, searches] = [() => {}, 0];

  /** @param {SentMessage} message */
  const result = (message) =>
    button(
      "result",
      () => onChoose(message.id),
      h("span", "line", {}, author(message.author), h("span", "time", {}, words.full(message.timestamp))),
      excerpt(message),
    );

  /** @param {string} [cursor] @param {Element[]} [earlier] */
  async function search(cursor, earlier = []) {
    cancel();
    const [q, turn] = [input.value.trim(), ++searches];
    fill(note, q && t("loading"));
    if (!q) return void fill(results);
    try {
      const page = await room.search(q, { cursor });
      if (turn !== searches) return;
      const all = [...earlier, ...page.messages.filter(({ isBlocked }) => !isBlocked).map(result)];
      fill(
        results,
        ...all,
        page.cursor && button("plain more", () => search(page.cursor, all), t("searchOlder")),
      );
      fill(note, !all.length && t("noMatches"));
      if (cursor) /** @type {HTMLElement} */ (all[earlier.length] ?? input).focus();
    } catch (error) {
      if (turn === searches) fill(note, words.error(error));
    }
  }

  input.oninput = () => {
    cancel();
    cancel = scope.after(PAUSE_MS, search);
  };
  input.onkeydown = ({ key, isComposing }) => void (key === "Enter" && !isComposing && search());
  const onkeydown = (/** @type {KeyboardEvent} */ { key, isComposing }) =>
    key === "Escape" && !isComposing && onClose();
  return { input, element: h("div", "search", { hidden: "", onkeydown }, bar, note, results) };
}
