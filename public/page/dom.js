// Small helpers for the page around the elements.

import { button } from "../client/elements/dom.js";
import { ChatError } from "../client/index.js";

export { button, fill, h } from "../client/elements/dom.js";

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @param {Record<string, unknown>} shown says by id which elements are to be seen */
export function showOnly(shown) {
  for (const [id, isShown] of Object.entries(shown)) byId(id).hidden = !isShown;
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds > 5400) return `${Math.round(seconds / 3600)} hours`;
  return seconds > 90 ? `${Math.round(seconds / 60)} minutes` : `${seconds} seconds`;
}

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** @param {number} time */
export const dateAndTime = (time) =>
  new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });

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
    place.scrollIntoView({ block: "nearest" });
  }
}

/** Stops an element from changing its size, so that nothing moves under a second click. @param {HTMLElement} element */
export function keepSize(element) {
  const { width, height } = element.getBoundingClientRect();
  Object.assign(element.style, { width: `${width}px`, height: `${height}px` });
}

/**
 * Makes a button for a list. It works once, and then stays in its place with the focus and says so.
 * @param {string} label @param {string} doneLabel @param {Element} place where a failure is shown @param {() => unknown} work
 */
export function onceButton(label, doneLabel, place, work) {
  async function press() {
    if (control.ariaDisabled) return;
    control.ariaDisabled = "true";
    try {
      await work();
    } catch (error) {
      control.ariaDisabled = null;
      throw error;
    }
    keepSize(control);
    Object.assign(control, { textContent: doneLabel, ariaLabel: null });
  }
  const control = button("", () => attempt(place, press), label);
  return control;
}
