// Messages and memory, with a bar for each of the last 30 days.

import { h } from "../../client/elements/dom.js";
import { panel } from "./layout.js";
import { counted, size } from "./words.js";

/** @import { Wire } from "../../client/types.js" */
/** @typedef {{ label: string, value: number | undefined }} Point */

const [DAYS, DAY_MS] = [30, 86_400_000];
const short = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric", timeZone: "UTC" }).format;

/** @param {Wire.Day[]} days only those on which the server ran @param {number} now @param {boolean} hasMemory */
export function charts(days, now, hasMemory) {
  const times = Array.from({ length: DAYS }, (_, at) => now - (DAYS - 1 - at) * DAY_MS);
  const points = (/** @type {"messages" | "memory"} */ name) =>
    times.map((time) => ({
      label: short(time),
      value: days.find(({ date }) => new Date(time).toISOString().startsWith(date))?.[name],
    }));
  return h(
    "div",
    "charts",
    {},
    chart("Messages each day", points("messages"), (count) => counted(count, "message")),
    hasMemory && chart("Memory each day", points("memory"), size),
  );
}

/** The chart is a list, so that a screen reader gets each day's figure. @param {string} title @param {Point[]} points @param {(value: number) => string} format */
function chart(title, points, format) {
  const most = Math.max(...points.map(({ value = 0 }) => value));
  const bars = points.map(({ label, value }) => {
    const [text, bar] = [`${label}: ${value === undefined ? "no figure" : format(value)}`, h("div")];
    bar.style.height = `${((value ?? 0) / (most || 1)) * 100}%`;
    return h("li", "", {}, h("span", "tip", {}, text), bar);
  });
  return panel(
    title,
    h("p", "hint", {}, most ? `Highest: ${format(most)}` : "Nothing yet"),
    h("ol", "bars", {}, ...bars),
    h(
      "p",
      "axis",
      { "aria-hidden": true },
      ...[0, 15, DAYS - 1].map((at) => h("span", "", {}, points[at].label)),
    ),
  );
}
