// A list of people or channels, with a field that narrows it.

import { arrange } from "../../client/elements/dom.js";
import { folded } from "../../client/elements/letters.js";
import { fill, h } from "../dom.js";

/**
 * @typedef {object} Row
 * @property {string} key
 * @property {string} title
 * @property {(string | false | undefined)[]} notes
 * @property {string} [alias] The search looks at this as well as at the title.
 * @property {[label: string, run: () => unknown] | false} [action]
 */

/** @param {string} title @param {Row["notes"]} notes */
export const entryText = (title, notes) =>
  h("span", "", {}, h("bdi", "", {}, title), h("bdi", "hint", {}, notes.filter(Boolean).join(" · ")));

/**
 * Fills the form's `.list`. Returns a function that shows rows there, sorted by their titles.
 * @param {HTMLFormElement} form @param {string} label @param {string} whenEmpty
 */
export function searchableList(form, label, whenEmpty) {
  const search = h("input", "", { type: "search", autocomplete: "off", autocapitalize: "none" });
  const list = h("ul", "entries");
  const note = h("p", "hint", { role: "status" }, "Loading…");
  /** @type {Map<string, { row: Row, item: HTMLElement }>} A row keeps its element, and so the focus. */
  let entries = new Map();

  function narrow() {
    const words = folded(search.value).match(/[^\s,@#]+/g) ?? [];
    for (const { row, item } of entries.values()) {
      const text = folded(`${row.title} ${row.alias ?? ""}`);
      item.hidden = !words.every((word) => text.includes(word));
    }
    const isAnyShown = [...entries.values()].some(({ item }) => !item.hidden);
    fill(note, !entries.size ? whenEmpty : !isAnyShown && "Nothing matches that.");
  }

  /** @param {Row} row */
  function itemFor({ key, title, notes, action }) {
    const item = entries.get(key)?.item ?? h("li");
    const text = entryText(title, notes);
    if (!action) return fill(item, h("div", "entry", {}, text));
    const control =
      item.querySelector("button") ?? fill(item).appendChild(h("button", "entry", { type: "button" }));
    fill(control, text, h("span", "action", {}, action[0])).onclick = action[1];
    return item;
  }

  search.oninput = narrow;
  // Enter would press the form's first button, which has nothing to do with the search.
  search.onkeydown = (event) => {
    if (event.key !== "Enter" || event.isComposing) return;
    event.preventDefault();
    /** @type {HTMLElement | null} */ (list.querySelector("li:not([hidden]) button"))?.focus();
  };
  form.querySelector(".list")?.replaceWith(h("label", "", {}, label, search), list, note);

  return (/** @type {Row[]} */ rows) => {
    const hadFocus = list.contains(document.activeElement);
    const sorted = rows.toSorted((a, b) => a.title.localeCompare(b.title));
    const kept = new Map(sorted.map((row) => [row.key, { row, item: itemFor(row) }]));
    for (const [key, { item }] of entries) if (!kept.has(key)) item.remove();
    entries = kept;
    arrange(
      list,
      [...kept.values()].map(({ item }) => item),
    );
    narrow();
    if (hadFocus && !list.contains(document.activeElement)) form.querySelector("h2")?.focus();
  };
}
