// A list that is fetched a page at a time, and the box that searches it.

import { button, fill, h, icon } from "../../client/elements/dom.js";
import { inWords } from "../api.js";
import { picture } from "./layout.js";

/** @import { Scope } from "../../client/base/scope.js" */
/** @import { Child } from "../../client/elements/dom.js" */
/** @import { Face } from "./layout.js" */
/** @typedef {{ rows: HTMLElement[], cursor?: string }} Page */
/** @typedef {(cursor: string | undefined) => Promise<Page>} Source */

const ENOUGH_ROWS = 50;
const TYPING_MS = 250;

/**
 * A search reads a part of the data at each call, so this goes on through empty pages, and shows each row as it comes.
 * @param {Scope} scope @param {Source} source @param {string} ifEmpty
 */
export function pagedList(scope, source, ifEmpty, whileBusy = "Loading…") {
  const [list, status] = [h("ul", "items"), h("p", "hint", { role: "status" })];
  const more = button("button", () => load(true));
  const keys = new Set();
  /** @type {string | undefined} */
  let cursor;

  /** @param {HTMLElement} row */
  const isNew = ({ dataset: { key } }) => !key || (!keys.has(key) && keys.add(key));

  async function load(takesFocus = false) {
    const before = list.children.length;
    more.hidden = true;
    fill(status, whileBusy).className = "loading";
    try {
      do {
        const page = await source(cursor);
        list.append(...page.rows.filter(isNew));
        cursor = page.cursor;
      } while (cursor && scope.isOpen && list.children.length < before + ENOUGH_ROWS);
      fill(status, !list.children.length && ifEmpty).className = "hint";
      fill(more, "Show more").hidden = !cursor;
    } catch (error) {
      fill(status, inWords(error)).className = "error";
      fill(more, "Try again").hidden = false;
    }
    if (takesFocus && document.activeElement === document.body)
      (list.children[before]?.querySelector("a") ?? more).focus();
  }

  load();
  return h("div", "paged", {}, list, h("div", "list-end", {}, status, more));
}

/** Pages through a list that has been fetched whole, so that names are loaded only for the rows in view. @template T @param {T[]} all @param {(some: T[]) => Promise<HTMLElement[]>} draw @returns {Source} */
export const inParts = (all, draw) => async (cursor) => {
  const end = Number(cursor ?? 0) + ENOUGH_ROWS;
  return {
    rows: await draw(all.slice(end - ENOUGH_ROWS, end)),
    cursor: end < all.length ? `${end}` : undefined,
  };
};

/** Makes the cursor for an action that takes an offset. @param {number} end @param {boolean} hasMore */
export const offsetAfter = (end, hasMore) => (hasMore ? `${end}` : undefined);

/**
 * Makes a row that leads somewhere. A list shows each address once.
 * @param {{ href: string, face: Face, title: Child[], below?: Child[], end?: Child[] }} parts
 */
export const item = ({ href, face, title, below = [], end = [] }) =>
  h(
    "li",
    "item",
    { "data-key": href },
    picture(face),
    h("div", "names", {}, h("a", "lead", { href }, ...title), ...below),
    h("div", "ends", {}, ...end),
  );

/** @param {Scope} scope @param {string} label @param {string | undefined} value @param {() => void} onSearch */
export function searchBox(scope, label, value, onSearch) {
  let cancel = () => {};
  /** @param {number} ms */
  function searchIn(ms) {
    cancel();
    cancel = scope.after(ms, onSearch);
  }
  const input = h("input", "", {
    type: "search",
    value,
    maxlength: 100,
    placeholder: label,
    "aria-label": label,
    autocomplete: "off",
    oninput: () => searchIn(TYPING_MS),
    onkeydown: (/** @type {KeyboardEvent} */ { key }) => key === "Enter" && searchIn(0),
  });
  return { element: h("label", "search-box", {}, icon("search"), input), input };
}

/** Makes a place whose contents can be replaced. Replacing them stops what they were loading. @param {Scope} scope */
export function replaceable(scope) {
  const element = h("div", "swap");
  let current = scope.child();
  /** @param {(scope: Scope) => Child} draw */
  function show(draw) {
    current.close();
    current = scope.child();
    fill(element, draw(current));
  }
  return { element, show };
}
