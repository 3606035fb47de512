// A field that finds people by name, and a box to tick for each of them.

import { chat, me } from "./chat.js";
import { attempt, h } from "./dom.js";
import { namesIn } from "./people.js";

const TOO_SHORT = "Type at least two letters.";

/**
 * Fills the dialog's `.picker`. Returns a function that gives the usernames of those who are ticked.
 * @param {ReturnType<typeof import("./dialog.js").showDialog>} dialog
 */
export function pickPeople({ form, error, scope }) {
  const search = h("input", "", { type: "search", autocomplete: "off", autocapitalize: "none" });
  const people = h("div", "choices", { role: "group", "aria-label": "People" });
  const hint = h("p", "hint", { role: "status" }, TOO_SHORT);
  const boxes = () => [...people.querySelectorAll("input")];

  /** Returns the boxes of those who match, or nothing if the search has changed meanwhile. */
  async function find() {
    const typed = search.value;
    const q = typed.trim().replace(/^@/, "");
    const names = namesIn(q.length < 2 ? { profiles: [] } : await chat.call("searchProfiles", { q }));
    if (typed !== search.value) return undefined;
    names.delete(me() ?? "");
    for (const box of boxes()) if (!box.checked && !names.has(box.value)) box.parentElement?.remove();
    for (const [value, name] of names) {
      if (boxes().some((box) => box.value === value)) continue;
      people.append(h("label", "", {}, h("input", "", { type: "checkbox", value }), h("bdi", "", {}, name)));
    }
    hint.textContent = q.length < 2 ? TOO_SHORT : names.size ? "" : "Nobody by that name.";
    return boxes().filter((box) => names.has(box.value));
  }

  /** Ticks the one who matches. Among several, it leaves the choice to the user. */
  async function pick() {
    const [first, second] = (await find()) ?? [];
    if (second) return first.focus();
    if (!first) return;
    first.checked = true;
    search.value = "";
    hint.textContent = "Find someone else, or press Enter to finish.";
  }

  let cancel = () => {};
  search.oninput = () => {
    cancel();
    cancel = scope.after(150, () => attempt(error, find));
  };
  search.onkeydown = (event) => {
    if (event.key !== "Enter" || event.isComposing || !search.value.trim()) return;
    event.preventDefault();
    cancel();
    attempt(error, pick);
  };
  form.querySelector(".picker")?.replaceWith(h("label", "", {}, "Find people", search), people, hint);
  search.focus();
  return () => {
    const ticked = boxes().flatMap((box) => (box.checked ? box.value : []));
    if (!ticked.length) throw new Error("Choose at least one person");
    return ticked;
  };
}
