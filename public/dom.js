// Helpers for building the page. Strings only ever become text nodes.

import { ChatError } from "./client/index.js";

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {object} properties
 * @param {(Node | string | false | null | undefined)[]} children
 */
export function element(tag, properties, ...children) {
  const node = document.createElement(tag);
  Object.assign(node, properties);
  node.append(...children.flatMap((child) => child || []));
  return node;
}

/** @param {string} label @param {() => unknown} onclick */
export const button = (label, onclick, className = "") =>
  element("button", { type: "button", className, onclick }, label);

/** @type {WeakMap<Element, string>} */
const keys = new WeakMap();

/** @param {string | undefined} name as in `data-focus`, which a rebuilt control keeps */
export function refocus(name) {
  if (!name || document.activeElement !== document.body) return;
  /** @type {HTMLElement | null} */ (document.querySelector(`[data-focus="${CSS.escape(name)}"]`))?.focus({
    preventScroll: true,
  });
}

export const focusName = () => /** @type {HTMLElement | null} */ (document.activeElement)?.dataset.focus;

/** @template {HTMLElement} Control @param {string} name @param {Control} control */
export function keepingFocus(name, control) {
  control.dataset.focus = name;
  return control;
}

/**
 * Rebuilds only the children whose key changed, so that focus and selected text stay where they are.
 * @template Item
 * @param {HTMLElement} parent
 * @param {readonly Item[]} items each is its own key
 * @param {(item: Item) => Element} build
 */
export function update(parent, items, build) {
  const [wanted, focused] = [new Map(items.map((item) => [JSON.stringify(item), item])), focusName()];
  for (const child of [...parent.children]) if (!wanted.has(keys.get(child) ?? "")) child.remove();
  const existing = new Map([...parent.children].map((child) => [keys.get(child), child]));
  [...wanted].forEach(([key, item], position) => {
    const child = existing.get(key) ?? build(item);
    keys.set(child, key);
    if (parent.children[position] !== child) parent.insertBefore(child, parent.children[position] ?? null);
  });
  refocus(focused);
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds > 5400) return `${Math.round(seconds / 3600)} hours`;
  return seconds > 90 ? `${Math.round(seconds / 60)} minutes` : `${seconds} seconds`;
}

/** @param {unknown} error */
export function inWords(error) {
  const text = error instanceof Error ? error.message : String(error);
  const sentence = text.replace(/^./, (first) => first.toUpperCase()).replace(/\.?$/, ".");
  const wait = error instanceof ChatError && !/\d+ hours|Try again/.test(text) ? error.retryAfter : 0;
  return wait ? `${sentence} Try again in ${duration(wait)}.` : sentence;
}

/** @param {Element} place where a failure is shown @param {() => unknown} work */
export async function attempt(place, work) {
  place.textContent = "";
  try {
    await work();
  } catch (error) {
    place.textContent = inWords(error);
  }
}

/** @type {Set<() => void> | undefined} */
let heldBack;

/** A control that is rebuilt between press and release loses its click, so this waits. @param {() => void} render */
export function betweenClicks(render) {
  if (heldBack) heldBack.add(render);
  else render();
}

function release() {
  const renders = heldBack ?? [];
  heldBack = undefined;
  for (const render of renders) render();
}

addEventListener("pointerdown", ({ button }) => {
  if (button === 0) heldBack ??= new Set();
});
// After the click, which follows the release.
for (const event of ["pointerup", "pointercancel", "blur"])
  addEventListener(event, () => setTimeout(release));
