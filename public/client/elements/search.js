// Searching a room. The results cover the message list until one is chosen.

import { button, fill, h, iconButton } from "./dom.js";
import { folded } from "./letters.js";
import { author } from "./people.js";
import { excerpt } from "./row.js";

/** @import { SentMessage } from "../types.js" */
/** @import { View } from "./view.js" */

const PAUSE_MS = 400;
const [ENOUGH, MOST_ROUNDS] = [20, 5];
const BEFORE_MATCH = 20;

/** A result has one line, so it starts near its match. @param {string} text @param {string} q */
function fromMatch(text, q) {
  const [word] = folded(q).match(/[^\s"“”]+/) ?? [""];
  const letters = [...text];
  let before = letters.map(folded).join("").indexOf(word);
  const at = letters.findIndex((letter) => {
    before -= folded(letter).length;
    return before < 0;
  });
  return at > 2 * BEFORE_MATCH ? `…${letters.slice(at - BEFORE_MATCH).join("")}` : text;
}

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

  /** @param {SentMessage} message @param {string} q */
  const result = (message, q) =>
    button(
      "result",
      () => onChoose(message.id),
      h("span", "line", {}, author(message.author), h("span", "time", {}, words.full(message.timestamp))),
      excerpt({ ...message, text: fromMatch(message.text, q) }),
    );

  /** It goes on by itself while there are few results. @param {string} [cursor] @param {Element[]} [earlier] */
  async function search(cursor, earlier = []) {
    cancel();
    const [q, turn, all] = [input.value.trim(), ++searches, [...earlier]];
    fill(note, q && t("loading"));
    if (!q) return void fill(results);
    try {
      for (let round = 0; round < MOST_ROUNDS; round++) {
        const page = await room.search(q, { cursor });
        if (turn !== searches) return;
        all.push(...page.messages.filter(({ isBlocked }) => !isBlocked).map((message) => result(message, q)));
        cursor = page.cursor;
        fill(results, ...all);
        if (!cursor || all.length >= earlier.length + ENOUGH) break;
      }
      if (cursor) results.append(button("plain more", () => search(cursor, all), t("searchOlder")));
      fill(note, !all.length && t("noMatches"));
      if (earlier.length) /** @type {HTMLElement} */ (all[earlier.length] ?? input).focus();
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
