// Small helpers for the page around the elements.

import { ChatError } from "../client/index.js";

export { button, fill, h } from "../client/elements/dom.js";

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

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
