// Choosing how long one room keeps its messages. The question says what will go before anything does.

import { fill, h } from "../../client/elements/dom.js";
import { call, clock } from "../api.js";
import { isHeld } from "../holds.js";
import { fetchRooms, titleOf } from "../names.js";
import { ask, Outdated, say, sentence } from "../parts/acting.js";
import { keptFor, words } from "../parts/words.js";

/** @import { Child } from "../../client/elements/dom.js" */
/** @import { Wire } from "../../client/types.js" */

const [DAY_MS, MOST_DAYS] = [86_400_000, 36_500];
const RULE = `Give a whole number of days, from 1 to ${MOST_DAYS.toLocaleString()}.`;

/** @param {Wire.Room} room @param {number | undefined} setting the chat's own number of days @param {() => void} onSet */
export function askForRetention(room, setting, onSet) {
  const { retentionDays } = room;
  const radio = (/** @type {boolean} */ isOn) =>
    h("input", "", { type: "radio", name: "rule", checked: isOn && "" });
  const [follow, hold, own] = [retentionDays === undefined, isHeld(room), Boolean(retentionDays)].map(radio);
  const days = h("input", "days", {
    inputmode: "numeric",
    "aria-label": "Days",
    value: retentionDays || "",
    oninput: () => Object.assign(own, { checked: true }),
  });
  const freeze = h("input", "", { type: "checkbox" });
  const freezing = h(
    "div",
    "options",
    {},
    h("p", "hint", {}, "Members can still edit and unsend their messages, unless the room is frozen."),
    option(freeze, "Freeze the room too. Members will see that they can only read"),
  );
  const outcome = h("p", "", { role: "status" });

  /** Gives the value for putRoom, or undefined if what was typed is not a number of days. */
  function chosen() {
    if (!own.checked) return hold.checked ? 0 : null;
    const count = /^\s*\d+\s*$/.test(days.value) ? Number(days.value) : 0;
    return count >= 1 && count <= MOST_DAYS ? count : undefined;
  }

  function showOutcome() {
    const value = chosen();
    fill(outcome, value === undefined ? RULE : outcomeOf(value ?? setting));
    outcome.className = value !== undefined && (value ?? setting) ? "callout warm" : "callout";
    freezing.hidden = !hold.checked || Boolean(room.frozen);
  }

  /** @param {number | null} value */
  async function save(value) {
    const freezes = hold.checked && freeze.checked;
    await setRetention(room, value, freezes);
    const rule = keptFor(value ?? setting).toLowerCase();
    say(`Messages in ${titleOf(room)} are now ${rule}${freezes ? ", and the room is frozen" : ""}.`);
    onSet();
  }

  async function work() {
    const value = chosen();
    if (value === undefined) throw new Error(RULE);
    if (!isHeld(room) || value === 0) return save(value);
    ask(
      { title: `End the hold on ${titleOf(room)}?`, yes: "End the hold", work: () => save(value) },
      sentence("Someone chose to keep this room's messages for good. Audit may show who."),
      h("p", outcome.className, {}, outcomeOf(value ?? setting)),
    );
  }

  const options = h(
    "div",
    "options",
    { role: "radiogroup", "aria-label": "Retention", oninput: showOutcome },
    option(follow, `As in the rest of the chat: ${keptFor(setting).toLowerCase()}`),
    option(hold, "Put on hold: keep them, whatever the chat's setting becomes"),
    h("div", "line", {}, option(own, "Delete after"), days, "days"),
  );
  showOutcome();
  ask({ title: "How long should this room keep messages?", yes: "Save", work }, options, outcome, freezing);
}

/** @param {Child[]} children */
const option = (...children) => h("label", "", {}, ...children);

/** @param {number | undefined} days */
const outcomeOf = (days) =>
  days
    ? `Messages from before ${words.full(clock.now - days * DAY_MS)} will be deleted, with their files, starting at once. This cannot be undone.`
    : "No message is deleted for its age.";

/** The server refuses if the room's rule is no longer the one that the page shows. @param {Wire.Room} room @param {number | null} retentionDays @param {boolean} freezes */
async function setRetention({ id, retentionDays: shown }, retentionDays, freezes) {
  try {
    const frozen = freezes || undefined;
    await call("putRoom", { roomId: id, retentionDays, ifRetentionDays: shown ?? null, frozen });
  } catch (error) {
    if (/** @type {{ status?: number }} */ (error).status !== 409) throw error;
    const [current] = await fetchRooms([id]);
    const deed = isHeld(current) ? "put this room on hold" : "changed this room's rule";
    throw new Outdated(`Someone has just ${deed}, so your choice was not saved.`);
  }
}
