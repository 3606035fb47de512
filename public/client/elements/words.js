// Writes strings, dates and sizes in the reader's language.

import { languageFor } from "./languages.js";
import { STRINGS } from "./strings.js";

/** @import { Scope } from "../base/scope.js" */
/** @import { ChatError } from "../types.js" */
/** @import { Strings, Wording } from "./types.js" */
/** @typedef {ReturnType<typeof words>} Words */

const DAY_MS = 86_400_000;

/** Gives the local midnight before this time. @param {number} time */
export const dayOf = (time) => new Date(time).setHours(0, 0, 0, 0);

/** A timer stands still while the device sleeps, so this looks at the date every minute. @param {Scope} scope @param {() => void} onNewDay */
export function atEachMidnight(scope, onNewDay) {
  const today = dayOf(Date.now());
  scope.after(60_000 - (Date.now() % 60_000), () => {
    if (dayOf(Date.now()) !== today) onNewDay();
    atEachMidnight(scope, onNewDay);
  });
}

/** @param {string} lang @param {Strings | null | undefined} own */
export function words(lang, own) {
  const locale = localeOf(lang);
  /** @type {{ strings?: Strings, isRightToLeft: boolean }} */
  const { strings, isRightToLeft } = languageFor(lang);
  const plurals = new Intl.PluralRules(locale);
  const dates = (/** @type {Intl.DateTimeFormatOptions} */ options) =>
    new Intl.DateTimeFormat(locale, options).format;
  const [time, short] = [dates({ timeStyle: "short" }), dates({ month: "short", day: "numeric" })];
  const [date, withYear] = [dates({ dateStyle: "long" }), dates({ dateStyle: "medium" })];
  const relative = new Intl.RelativeTimeFormat(locale, { numeric: "auto" });
  const daysAgo = (/** @type {number} */ when) => Math.round((dayOf(Date.now()) - dayOf(when)) / DAY_MS);

  // A name in another script must not reorder the words around it.
  const isolated = (/** @type {string} */ text) => (isRightToLeft ? `\u2068${text}\u2069` : text);

  /** @param {Wording} wording @param {Record<string, string | number>} values */
  function filled(wording, values = {}) {
    const form = plurals.select(Number.parseInt(`${values.count}`, 10));
    const text = typeof wording === "string" ? wording : (wording[form] ?? wording.other);
    return text.replace(/{(\w+)}/g, (_, name) => isolated(`${values[name] ?? ""}`));
  }

  return {
    isRightToLeft,
    /** @param {keyof typeof STRINGS} key @param {Record<string, string | number>} values */
    t: (key, values = {}) => filled(own?.[key] ?? strings?.[key] ?? STRINGS[key], values),
    /** @param {unknown} error */
    error(error) {
      const { code, message } = /** @type {ChatError} */ (error);
      const wording = own?.[`error.${code}`] ?? strings?.[`error.${code}`];
      return wording === undefined ? message : filled(wording);
    },
    time,
    full: dates({ dateStyle: "medium", timeStyle: "short" }),
    /** @param {number} when */
    recent(when) {
      const isThisYear = new Date(when).getFullYear() === new Date().getFullYear();
      return (!isThisYear ? withYear : daysAgo(when) ? short : time)(when);
    },
    /** @param {number} when */
    day(when) {
      const days = daysAgo(when);
      return days === 0 || days === 1 ? relative.format(-days, "day") : date(when);
    },
    /** @param {number} when */
    ago(when) {
      const minutes = Math.floor((Date.now() - when) / 60_000);
      if (minutes < 60) return relative.format(-minutes, "minute");
      return minutes < 1440
        ? relative.format(-Math.floor(minutes / 60), "hour")
        : relative.format(-daysAgo(when), "day");
    },
    /** @param {number} bytes */
    size(bytes) {
      const [unit, amount] =
        bytes < 2 ** 20 ? ["kilobyte", Math.ceil(bytes / 1024)] : ["megabyte", bytes / 2 ** 20];
      return amount.toLocaleString(locale, { style: "unit", unit, maximumFractionDigits: 1 });
    },
    /** @param {string[]} names */
    list: (names) => new Intl.ListFormat(locale).format(names.map(isolated)),
  };
}

/** The browser's own locale is more exact, if it is of the same language. @param {string} lang */
function localeOf(lang) {
  try {
    return lang && !navigator.language.startsWith(`${lang}-`) ? Intl.getCanonicalLocales(lang) : undefined;
  } catch {
    return undefined;
  }
}
