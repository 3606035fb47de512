// Choosing how long one room keeps its messages. The question says what will go before anything does.

import { fill, h } from "../../client/elements/dom.js";
import { call, clock } from "../api.js";
import { ask, say } from "../parts/acting.js";
import { keptFor, words } from "../parts/words.js";

/** @import { Child } from "../../client/elements/dom.js" */
/** @import { Wire } from "../../client/types.js" */

const [DAY_MS, MOST_DAYS] = [86_400_000, 36_500];
const RULE = `Give a whole number of days, from 1 to ${MOST_DAYS.toLocaleString()}.`;

/** @param {Wire.Room} room @param {number | undefined} setting the chat's own number of days @param {() => void} onSet */
export function askForRetention({ id, retentionDays }, setting, onSet) {
  const radio = (/** @type {boolean} */ isOn) =>
    h("input", "", { type: "radio", name: "rule", checked: isOn && "" });
  const [follow, hold, own] = [retentionDays === undefined, retentionDays === 0, Boolean(retentionDays)].map(
    radio,
  );
  const days = h("input", "days", {
    inputmode: "numeric",
    "aria-label": "Days",
    value: retentionDays || "",
    oninput: () => Object.assign(own, { checked: true }),
  });
  const outcome = h("p", "", { role: "status" });

  /** As putRoom takes it, or undefined if what was typed will not do. */
  function chosen() {
    if (!own.checked) return hold.checked ? 0 : null;
    const count = /^\s*\d+\s*$/.test(days.value) ? Number(days.value) : 0;
    return count >= 1 && count <= MOST_DAYS ? count : undefined;
  }

  function foretell() {
    const [value, kept] = [chosen(), chosen() ?? setting];
    const loss =
      kept &&
      `Messages from before ${words.full(clock.now - kept * DAY_MS)} will be deleted within a day, with their files. This cannot be undone.`;
    fill(outcome, value === undefined ? RULE : loss || "No message is deleted for its age.");
    outcome.className = value !== undefined && loss ? "callout warm" : "callout";
  }

  async function work() {
    const value = chosen();
    if (value === undefined) throw new Error(RULE);
    await call("putRoom", { roomId: id, retentionDays: value });
    say(`Messages here are now ${keptFor(value ?? setting).toLowerCase()}.`);
    onSet();
  }

  const option = (/** @type {Child[]} */ ...children) => h("label", "", {}, ...children);
  const options = h(
    "div",
    "options",
    { role: "radiogroup", "aria-label": "Retention", oninput: foretell },
    option(follow, `As in the rest of the chat: ${keptFor(setting).toLowerCase()}`),
    option(hold, "Put on hold: keep them for good"),
    h("div", "line", {}, option(own, "Delete after"), days, "days"),
  );
  foretell();
  ask({ title: "How long should this room keep messages?", yes: "Save", work }, options, outcome);
}
