// Loads the languages besides English. Each is fetched when an element first needs it.

/** @import { ChatError } from "../types.js" */
/** @import { STRINGS } from "./strings.js" */
/** @import { Wording } from "./types.js" */
/**
 * A language has every string, and every error but `rejected`, whose text is the app's own.
 * @typedef {Record<keyof typeof STRINGS | `error.${Exclude<ChatError["code"], "rejected">}`, Wording>} Language
 */

/** @type {Map<string, () => Promise<{ default: Language }>>} The imports are spelled out, so that any bundler finds them. */
export const LOADERS = new Map([
  ["ar", () => import("./languages/ar.js")],
  ["de", () => import("./languages/de.js")],
  ["es", () => import("./languages/es.js")],
  ["fr", () => import("./languages/fr.js")],
  ["ja", () => import("./languages/ja.js")],
  ["pt", () => import("./languages/pt.js")],
]);

/** @type {Map<string, Language | undefined>} A language that could not be fetched is undefined, so English stands in. */
const fetched = new Map();

/** @param {string} lang such as pt-BR */
const codeOf = (lang) => lang.toLowerCase().split(/[-_]/)[0];

/** Finds the nearest `lang`, also from inside another element's shadow root. @param {Element | undefined} element @returns {string} */
export const langOf = (element) =>
  element
    ? (element.closest("[lang]")?.getAttribute("lang") ??
      langOf(/** @type {ShadowRoot} */ (element.getRootNode()).host))
    : "";

/** @param {string} lang @returns {Promise<unknown> | undefined} nothing if there is nothing to wait for */
export function fetchLanguage(lang) {
  const code = codeOf(lang);
  if (fetched.has(code)) return undefined;
  return LOADERS.get(code)?.().then(
    (module) => fetched.set(code, module.default),
    () => fetched.set(code, undefined),
  );
}

/** @param {string} lang */
export function languageFor(lang) {
  const strings = fetched.get(codeOf(lang));
  return { strings, isRightToLeft: Boolean(strings) && codeOf(lang) === "ar" };
}
