// The pieces that every screen is built of.

import { h, icon } from "../../client/elements/dom.js";
import { avatar } from "../../client/elements/people.js";
import { words } from "./words.js";

/** @import { Child } from "../../client/elements/dom.js" */

/** @typedef {Parameters<typeof avatar>[0] & { isRoom?: boolean }} Face */

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** Keeps the writing direction of users' text from affecting what is around it. @param {string} text */
export const isolated = (text) => h("bdi", "", {}, text);

/** A room's picture is square, so that it is not taken for a person's. @param {Face} face */
export function picture(face) {
  const element = avatar(face);
  element.classList.toggle("square", Boolean(face.isRoom));
  return element;
}

/** @param {string} title */
const mainHeading = (title) => h("h1", "", { tabindex: -1 }, isolated(title));

/**
 * @param {string} title @param {Child[]} below
 * @param {{ face?: Face, back?: [label: string, address: string], action?: Child }} more
 */
export const heading = (title, below, { face, back, action } = {}) =>
  h(
    "div",
    "screen-head",
    {},
    back && h("a", "back", { href: back[1] }, icon("down"), back[0]),
    face && picture(face),
    h("div", "names", {}, mainHeading(title), h("p", "hint", {}, ...below)),
    action,
  );

/** Makes a whole screen that only says something. @param {string} title @param {string} text @param {Child[]} more */
export const notice = (title, text, ...more) =>
  h("div", "alone", {}, mainHeading(title), h("p", "hint", {}, text), ...more);

/** @param {string} title @param {Child[]} children */
export const panel = (title, ...children) => h("section", "panel", {}, h("h2", "", {}, title), ...children);

/** The actions come first for the keyboard, since the main column can hold hundreds of links. @param {{ actions: Child, main: Child[], side?: Child[] }} parts */
export const columns = ({ actions, main, side = [] }) =>
  h(
    "div",
    "columns",
    {},
    h("div", "stack actions-column", {}, actions),
    h("div", "stack main-column", {}, ...main),
    h("div", "stack side-column", {}, ...side),
  );

/** Lists facts, and leaves out those that have no value. @param {[label: string, value: Child][]} pairs */
export const facts = (pairs) =>
  h(
    "dl",
    "facts",
    {},
    ...pairs.map(
      ([label, value]) =>
        value && h("div", "", {}, h("dt", "", {}, label), h("dd", "", {}, h("bdi", "", {}, value))),
    ),
  );

/** Turns the `data` that an app has put on something into facts. @param {Record<string, unknown>} data @returns {[string, string][]} */
export const dataFacts = (data = {}) =>
  Object.entries(data).map(([name, value]) => [
    name,
    typeof value === "string" ? value : JSON.stringify(value),
  ]);

/** @param {string} text @param {"good" | "bad" | "warm" | ""} tone */
export const pill = (text, tone = "") => text && h("span", `pill ${tone}`, {}, text);

/** Puts a button above a line that says what it will do. @param {Child} control @param {Child[]} about */
export const task = (control, ...about) => h("div", "task", {}, control, h("p", "hint", {}, ...about));

/** @param {number} time @param {(time: number) => string} format */
export const when = (time, format = words.full) =>
  h("time", "", { datetime: new Date(time).toISOString(), title: words.full(time) }, format(time));
