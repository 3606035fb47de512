// How the chat is doing. The screen keeps itself up to date, also through an outage.

import { h } from "../../client/elements/dom.js";
import { addressOf } from "../address.js";
import { call, clock, inWords } from "../api.js";
import { titleOf } from "../names.js";
import { charts } from "../parts/charts.js";
import { facts, heading, isolated, panel, pill, when } from "../parts/layout.js";
import { whileVisible } from "../parts/repeating.js";
import { counted, keptFor, size, words } from "../parts/words.js";

/** @import { Child } from "../../client/elements/dom.js" */
/** @import { Wire } from "../../client/types.js" */
/** @import { Screen } from "../main.js" */

const UPDATE_MS = 10_000;

/** @type {Screen} */
export async function overview({ scope }) {
  const time = h("span");
  const [verdict, details] = [h("div", "", { role: "status" }), h("div", "stack")];
  async function update() {
    const [first, ...rest] = await load().catch((error) => [outage(error)]);
    if (rest.length) time.textContent = `As of ${words.time(clock.now)}.`;
    replaceChanged(verdict, [first]);
    replaceChanged(details, rest);
  }
  await update();
  whileVisible(scope, UPDATE_MS, update);
  return [heading("Overview", [time, "It updates by itself."]), verdict, details];
}

/**
 * A part that is the same stays, so that it keeps the focus or a selection, and is not read out again.
 * @param {Element} parent @param {Element[]} parts
 */
function replaceChanged(parent, parts) {
  const shown = [...parent.children];
  for (const [position, part] of parts.entries()) {
    const old = shown[position];
    if (!old) parent.append(part);
    else if (old.matches(".figures, .figure")) replaceChanged(old, [...part.children]);
    else if (!old.isEqualNode(part)) old.replaceWith(part);
  }
  for (const extra of shown.slice(parts.length)) extra.remove();
}

/** @param {unknown} error */
const outage = (error) =>
  h(
    "section",
    "callout bad",
    {},
    h("h2", "", {}, "The chat is not answering"),
    h("p", "", {}, inWords(error)),
  );

async function load() {
  const [status, config] = await Promise.all([call("getStatus"), call("getConfig")]);
  const { memory, disk, webhook, push, lastBackupAt, retentionPausedUntil, days } = status;
  const retentionDays = config.limits?.retentionDays;
  const has = (/** @type {Wire.Problem["code"]} */ code) =>
    status.problems.some((each) => each.code === code);
  const full = has("room_nearly_full") && (await call("listRooms", { nearlyFull: "1", withoutText: "1" }));
  return [
    problems(status.problems, full ? full.rooms : []),
    h(
      "div",
      "figures",
      {},
      figure(h("a", "lead", { href: addressOf("people") }, "People"), status.users.toLocaleString()),
      figure(h("a", "lead", { href: addressOf("rooms") }, "Rooms"), status.rooms.toLocaleString()),
      memory && gauge("Memory", memory.used, memory.limit, memory.limit * 0.9),
      disk && gauge("Disk", disk.total - disk.free, disk.total, disk.total - disk.reserve),
    ),
    days && charts(days, clock.now, Boolean(memory)),
    panel(
      "Upkeep",
      facts([
        ["Webhooks to your app", webhook ? deliveries(webhook, has("webhook_failing")) : "Not set up"],
        ["Push notifications", push && deliveries(push, has("push_failing"))],
        ["Last backup", lastBackupAt ? when(lastBackupAt) : pill("None has been made", "warm")],
        [
          "Old messages",
          `${retentionDays ? keptFor(retentionDays) : "Not deleted by age"}, unless a room has its own rule`,
        ],
        ["Since the restore", retentionPausedUntil && pause(retentionPausedUntil)],
        ["Version", status.version],
      ]),
    ),
  ].flatMap((part) => part ?? []);
}

/** @param {number} until */
const pause = (until) =>
  `Nothing is deleted by age until ${words.full(until)}. Set any hold again that was placed after the backup.`;

/** @param {Wire.Problem[]} found @param {Wire.Room[]} nearlyFull */
function problems(found, nearlyFull) {
  if (!found.length) return h("p", "callout good", {}, "The chat has no problems.");
  const links = nearlyFull.map((room) =>
    h("p", "", {}, h("a", "", { href: addressOf("rooms", room.id) }, isolated(titleOf(room)))),
  );
  const items = found.map(({ code, text }) =>
    h("li", "", {}, text, ...(code === "room_nearly_full" ? links : [])),
  );
  return h(
    "section",
    "callout bad",
    {},
    h("h2", "", {}, `${counted(found.length, "problem")} for whoever runs the chat`),
    h("ul", "", {}, ...items),
  );
}

/** @param {Child} label @param {string} value @param {Child[]} more */
const figure = (label, value, ...more) =>
  h("section", "panel figure", {}, h("h2", "", {}, label), h("p", "value", {}, value), ...more);

/** @param {string} label @param {number} used @param {number} limit 0 for none @param {number} tooMuch */
function gauge(label, used, limit, tooMuch) {
  if (!limit) return figure(label, size(used), h("p", "hint", {}, "No limit is set"));
  const [share, bar] = [used / limit, h("div", used >= tooMuch ? "bad" : "")];
  bar.style.width = `${Math.min(share, 1) * 100}%`;
  const text = `${Math.round(share * 100)}% of ${size(limit)} used`;
  return figure(label, size(used), h("div", "gauge", {}, bar), h("p", "hint", {}, text));
}

/** @param {Wire.Deliveries} state @param {boolean} isProblem is true after a few minutes of failing */
function deliveries({ waiting, failingSince, lastStatus }, isProblem) {
  const queue = waiting > 0 && ` ${waiting.toLocaleString()} waiting.`;
  if (!failingSince) return h("span", "", {}, pill("Working", "good"), queue);
  const answer = lastStatus ? `The last answer was error ${lastStatus}.` : "There was no answer.";
  const label = isProblem ? pill("Failing", "bad") : pill("Retrying", "warm");
  return h("span", "", {}, label, ` Since ${words.full(failingSince)}. ${answer}`, queue);
}
