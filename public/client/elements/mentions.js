// Completes a name after @ in the composer, and works out whom a text mentions.

import { isPublic } from "../rooms/inbox-rows.js";
import { fill, h, icon } from "./dom.js";
import { folded, SPACED_LETTER } from "./letters.js";
import { author, avatar, EVERYONE, fullNameOf, nameOf } from "./people.js";

/** @import { Draft, Profile } from "../types.js" */
/** @import { View } from "./view.js" */

const MOST_SHOWN = 6;
const MOST_MENTIONS = 25;

const BEING_TYPED = new RegExp(`(?<!${SPACED_LETTER}|@)[@＠](?!\\s)[^\\n@＠]{0,60}$`, "u");
const SIGN = new RegExp(`(?<!${SPACED_LETTER}|@)[@＠]`, "gu");
const JOINED = new RegExp(`^${SPACED_LETTER}[-_]?${SPACED_LETTER}`, "u");

/** @typedef {{ username: string, label: string }} Named `label` is what follows the @ in the text */

/** Gives what follows each @. @param {string} text */
const afterSigns = (text) => [...text.matchAll(SIGN)].map(({ index }) => text.slice(index + 1));

/**
 * Gives each of these places to the longest label that stands there as whole words, and of equal ones to the first.
 * @param {string[]} places @param {Named[]} people
 */
function claim(places, people) {
  const left = [...people].sort((a, b) => b.label.length - a.label.length);
  return places.map((rest) => {
    const fits = (/** @type {Named} */ { label }) =>
      rest.slice(0, label.length).toLowerCase() === label.toLowerCase() &&
      !JOINED.test(rest.slice(label.length - 1));
    const found = left.find(fits);
    if (!found) return undefined;
    // Namesakes take turns, so this one goes behind the others.
    const lastNamesake = left.findLastIndex(({ label }) => label === found.label);
    left.splice(lastNamesake, 0, ...left.splice(left.indexOf(found), 1));
    return found;
  });
}

export class Mentions {
  /** @type {Named[]} These people were picked for this draft. The latest comes first. */
  #picked = [];
  /** @type {Draft} */
  #loaded = { text: "", mentions: [] };
  /** @type {Profile[]} */
  #matches = [];
  #at = 0;
  /** This is the name being completed, with its @. It is empty while there is none. */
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
  load(draft) {
    [this.#loaded, this.#picked] = [draft, []];
    draft.mentions.forEach(this.#view.profileOf); // Their names are needed once the text changes.
  }

  /** Lists the people who were picked and are still named, and those whose name or username was typed out. @param {string} text */
  namedIn(text) {
    if (text === this.#loaded.text && !this.#picked.length) return this.#loaded.mentions;
    const [places, inherited] = [afterSigns(text), this.#inherited()];
    const chosen = [...this.#picked, ...inherited.filter(({ label }) => label)];
    const named = places.length ? claim(places, [...chosen, ...this.#typeable(chosen)]) : [];
    const names = named.flatMap((each) => each?.username || []);
    const unwritten = inherited.flatMap(({ username, label }) => (label ? [] : username));
    return [...new Set([...names, ...unwritten])].slice(0, MOST_MENTIONS);
  }

  /** Says whether a text has @channel outside of code. Someone who may not use it is told so. @param {string} text */
  namesEveryone(text) {
    const places = afterSigns(text.replace(/(`+).*?\1/gs, " "));
    const isNamed = claim(places, [{ username: "", label: `${EVERYONE.name}` }]).some(Boolean);
    const view = this.#view;
    if (isNamed && !this.#mayMentionEveryone && view.details?.channel) view.say(view.t("notEveryone"));
    return isNamed && this.#mayMentionEveryone;
  }

  get #mayMentionEveryone() {
    return this.#view.details?.role === "moderator";
  }

  /** Lists the names that count when typed without the list. A name that two people share mentions neither. @param {Named[]} chosen */
  #typeable(chosen) {
    const people = this.#candidates();
    /** @type {Map<string, string>} */
    const usernames = new Map();
    for (const username of people) {
      const label = nameOf(this.#view.profileOf(username)).toLowerCase();
      usernames.set(label, usernames.has(label) ? "" : username);
    }
    for (const username of people) usernames.set(username, username);
    for (const { label } of chosen) usernames.delete(label.toLowerCase());
    return [...usernames].map(([label, username]) => ({ label, username }));
  }

  /** Works out how the loaded text names its mentions. Someone who has been renamed since has an @ that is nobody else's. */
  #inherited() {
    const [{ text, mentions }, { profileOf }] = [this.#loaded, this.#view];
    const places = afterSigns(text);
    const today = mentions.flatMap((username) =>
      [nameOf(profileOf(username)), username].map((label) => ({ username, label })),
    );
    const named = claim(places, today);
    const spare = places.filter((_, at) => !named[at]);
    return mentions.map(
      (username) =>
        named.find((each) => each?.username === username) ?? {
          username,
          label: /^[\p{L}\p{N}\p{M}]+|^./u.exec(spare.shift() ?? "")?.[0] ?? "",
        },
    );
  }

  /** Call it when the text has changed. */
  follow() {
    const [view, before] = [this.#view, this.#input.value.slice(0, this.#input.selectionStart)];
    const typed = (view.hasAccount && BEING_TYPED.exec(before)?.[0]) || "";
    const isFinished = this.#picked.some(({ label }) => typed.startsWith(`${label} `, 1));
    [this.#typed, this.#at] = [isFinished ? "" : typed, 0];
    const hasMembers = !isPublic(view.state.details ?? {});
    const isUnknown = !view.membership && view.hasAccount && afterSigns(before).length > 0;
    if (hasMembers && (typed.length === 1 || isUnknown)) view.loadMembership();
    this.draw();
  }

  close() {
    this.#typed = "";
    this.draw();
  }

  draw() {
    const wanted = folded(this.#typed.slice(1));
    // Any word of what the list shows may be the start. A username counts only where it is shown.
    const fits = (/** @type {Profile} */ profile) => {
      const shown = folded(fullNameOf(profile));
      return [...shown.matchAll(/^|(?<![\p{L}\p{N}\p{M}])\S/gu)].some(({ index }) =>
        shown.startsWith(wanted, index),
      );
    };
    const people = this.#typed ? this.#candidates().map(this.#view.profileOf).filter(fits) : [];
    // @channel comes last, so that a hasty Enter does not notify everyone.
    const everyone = this.#typed && this.#mayMentionEveryone && fits(EVERYONE) ? [EVERYONE] : [];
    this.#matches = [...people.slice(0, MOST_SHOWN), ...everyone];
    const options = this.#matches.map((profile, at) => {
      /** @param {Event} event */
      const onpointerdown = (event) => {
        event.preventDefault(); // The focus stays in the composer.
        this.#pick(profile);
      };
      const attributes = {
        id: `person-${at}`,
        role: "option",
        "aria-selected": `${at === this.#at}`,
        onpointerdown,
      };
      const contents =
        profile === EVERYONE
          ? [
              icon("bell"),
              h("bdi", "author", {}, `@${profile.name}`),
              h("small", "", {}, this.#view.t("everyone")),
            ]
          : [avatar(profile), author(profile)];
      return h("div", "option", attributes, ...contents);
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
    this.#picked.unshift({ username: profile === EVERYONE ? "" : profile.username, label: nameOf(profile) });
    this.#input.setRangeText(`@${nameOf(profile)} `, end - this.#typed.length, end, "end");
    this.#input.dispatchEvent(new Event("input"));
  }

  /** Lists the room's members. A public room has none, so it gives those who have written lately. */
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
