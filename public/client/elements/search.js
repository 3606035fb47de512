// Searches one room. The results cover the message list until one is chosen.

import { button, fill, h, iconButton } from "./dom.js";
import { folded } from "./letters.js";
import { author, labelsOf } from "./people.js";
import { excerpt } from "./row.js";

/** @import { Scope } from "../base/scope.js" */
/** @import { SentMessage } from "../types.js" */
/** @import { ProfileOf } from "./people.js" */
/** @import { View } from "./view.js" */
/** @import { Words } from "./words.js" */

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

/** @param {SentMessage} message @param {string} q @param {Words} words @param {ProfileOf} profileOf */
export const resultLines = (message, q, words, profileOf) => [
  h("span", "line", {}, author(message.author), h("span", "time", {}, words.full(message.timestamp))),
  excerpt({ ...message, text: fromMatch(message.text, q) }, labelsOf(message, profileOf)),
];

/** @param {Scope} scope @param {string} label @param {() => void} onSearch at Enter, or a pause in typing */
export function searchField(scope, label, onSearch) {
  const input = h("input", "field", {
    type: "search",
    maxlength: 200,
    dir: "auto",
    placeholder: label,
    "aria-label": label,
  });
  let cancel = () => {};
  input.oninput = () => {
    cancel();
    cancel = scope.after(input.value.trim() ? PAUSE_MS : 0, onSearch);
  };
  input.onkeydown = ({ key, isComposing }) => {
    if (key !== "Enter" || isComposing) return;
    cancel();
    onSearch();
  };
  return input;
}

/** @param {View} view @param {(id: string) => void} onChoose @param {() => void} onClose */
export function searchPanel(view, onChoose, onClose) {
  const { t, room, scope, words } = view;
  const input = searchField(scope, t("search"), () => search());
  const [results, note] = [h("div", "results"), h("p", "note", { role: "status" })];
  const bar = h("div", "line", {}, input, iconButton("close", t("close"), onClose));
  /** @type {Map<string, { element: HTMLElement, drawn?: SentMessage | null }>} Maps each message's id to its result. */
  let found = new Map();
  let [searches, q] = [0, ""];

  /** A result follows its message, which may be edited or deleted while it is listed. */
  function draw() {
    for (const [id, result] of found) {
      const message = view.messageOf(id);
      result.element.hidden = !message || message.isBlocked;
      if (message !== result.drawn)
        fill(result.element, ...(message ? resultLines(message, q, words, view.profileOf) : []));
      result.drawn = message;
    }
  }

  /** The search goes on by itself while there are few results. @param {string} [cursor] */
  async function search(cursor) {
    q = input.value.trim();
    const [turn, all] = [++searches, new Map(cursor ? found : [])];
    const earlier = all.size;
    fill(note, q && t("loading"));
    try {
      for (let round = 0; round < MOST_ROUNDS; round++) {
        const page = q ? await room.search(q, { cursor }) : { messages: [], cursor: undefined };
        if (turn !== searches) return;
        for (const { id, isBlocked } of page.messages)
          if (!isBlocked) all.set(id, { element: button("result", () => onChoose(id)) });
        [found, cursor] = [all, page.cursor];
        draw();
        fill(results, ...[...all.values()].map(({ element }) => element));
        if (!cursor || all.size >= earlier + ENOUGH) break;
      }
      if (cursor) results.append(button("plain more", () => search(cursor), t("searchOlder")));
      fill(note, q && !all.size && t("noMatches"));
      if (earlier) ([...all.values()][earlier]?.element ?? input).focus();
    } catch (error) {
      if (turn === searches) fill(note, words.error(error));
    }
  }

  const onkeydown = (/** @type {KeyboardEvent} */ { key, isComposing }) =>
    key === "Escape" && !isComposing && onClose();
  return { input, draw, element: h("div", "search", { hidden: "", onkeydown }, bar, note, results) };
}
