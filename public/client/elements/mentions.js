// Completes a name after @ in the composer, and works out whom a text mentions.

import { isPublic } from "../rooms/inbox-rows.js";
import { fill, h } from "./dom.js";
import { author, avatar, nameOf } from "./people.js";

/** @import { Draft, Profile } from "../types.js" */
/** @import { View } from "./view.js" */

const MOST_SHOWN = 6;
const MOST_MENTIONS = 25;

/** @param {string} text */
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

export class Mentions {
  /** @type {string[]} The usernames that were picked for this draft. */
  #picked = [];
  /** @type {string | undefined} */
  #loadedText;
  /** @type {Profile[]} */
  #matches = [];
  #at = 0;
  /** The word being completed, with its @, or empty. */
  #typed = "";
  #view;
  #input;

  /** @param {View} view @param {HTMLTextAreaElement} input */
  constructor(view, input) {
    this.#view = view;
    this.#input = input;
    this.element = h("div", "suggestions", {
      id: "people",
      role: "listbox",
      "aria-label": view.t("people"),
      hidden: "",
    });
  }

  /** @param {Draft} draft */
  load({ text, mentions }) {
    [this.#loadedText, this.#picked] = [text, mentions];
    mentions.forEach(this.#view.profileOf); // their names are needed once the text changes
  }

  /** Those who were picked and are still named, and those whose username was typed out. @param {string} text */
  namedIn(text) {
    if (text === this.#loadedText) return this.#picked;
    const [known, { profileOf }] = [this.#candidates(), this.#view];
    const typed = [...text.matchAll(/(?<![\w@])@([\w-]+)/g)].map(([, name]) => name.toLowerCase());
    const picked = this.#picked.filter(
      (name) => text.includes(`@${nameOf(profileOf(name))}`) || typed.includes(name),
    );
    return [...new Set([...picked, ...typed.filter((name) => known.includes(name))])].slice(0, MOST_MENTIONS);
  }

  /** Call it when the text has changed. */
  follow() {
    const [view, before] = [this.#view, this.#input.value.slice(0, this.#input.selectionStart)];
    [this.#typed, this.#at] = [(view.hasAccount && /(?<![\w@])@[^\s@]{0,30}$/.exec(before)?.[0]) || "", 0];
    const hasMembers = !isPublic(view.state.details ?? {});
    if (this.#typed === "@" && hasMembers) view.attempt(() => view.loadMembership());
    this.draw();
  }

  close() {
    this.#typed = "";
    this.draw();
  }

  draw() {
    const wanted = folded(this.#typed.slice(1));
    const fits = (/** @type {Profile} */ { name = "", username }) =>
      [username, ...folded(name).split(/\s+/)].some((word) => word.startsWith(wanted));
    this.#matches = this.#typed
      ? this.#candidates().map(this.#view.profileOf).filter(fits).slice(0, MOST_SHOWN)
      : [];
    const options = this.#matches.map((profile, at) => {
      /** @param {Event} event */
      const onpointerdown = (event) => {
        event.preventDefault(); // the focus stays in the composer
        this.#pick(profile);
      };
      const attributes = {
        id: `person-${at}`,
        role: "option",
        "aria-selected": `${at === this.#at}`,
        onpointerdown,
      };
      return h("div", "option", attributes, avatar(profile), author(profile));
    });
    fill(this.element, ...options).hidden = !options.length;
    if (options.length) this.#input.setAttribute("aria-activedescendant", `person-${this.#at}`);
    else this.#input.removeAttribute("aria-activedescendant");
  }

  /** @param {string} key @returns {boolean} whether it was meant for the suggestions */
  takes(key) {
    const [{ length }, step] = [this.#matches, { ArrowDown: 1, ArrowUp: -1 }[key]];
    if (!length) return false;
    if (step) this.#at = (this.#at + step + length) % length;
    else if (key === "Enter" || key === "Tab") this.#pick(this.#matches[this.#at] ?? this.#matches[0]);
    else if (key === "Escape") this.#typed = "";
    else return false;
    this.draw();
    return true;
  }

  /** @param {Profile} profile */
  #pick(profile) {
    const end = this.#input.selectionStart;
    [this.#loadedText, this.#picked] = [undefined, [...this.#picked, profile.username]];
    this.#input.setRangeText(`@${nameOf(profile)} `, end - this.#typed.length, end, "end");
    this.#input.dispatchEvent(new Event("input"));
  }

  /** In a public room, those who have written lately. */
  #candidates() {
    const { state, membership, me } = this.#view;
    const writers = () =>
      state.messages
        .slice(-200)
        .map(({ username }) => username)
        .reverse();
    return [...new Set(membership?.members ?? state.details?.members ?? writers())].filter(
      (name) => name && name !== me,
    );
  }
}
