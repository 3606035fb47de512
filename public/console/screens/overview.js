// How the chat is doing.

import { button, h } from "../../client/elements/dom.js";
import { addressOf } from "../address.js";
import { call, clock } from "../api.js";
import { charts } from "../parts/charts.js";
import { facts, heading, panel, pill, when } from "../parts/layout.js";
import { counted, keptFor, size, words } from "../parts/words.js";

/** @import { Child } from "../../client/elements/dom.js" */
/** @import { Wire } from "../../client/types.js" */
/** @import { Screen } from "../main.js" */

/** @type {Screen} */
export async function overview({ config, refresh }) {
  const status = await call("getStatus");
  const { memory, disk, webhook, push, lastBackupAt, days } = status;
  const { retentionDays } = config.limits;
  const has = (/** @type {Wire.Problem["code"]} */ code) =>
    status.problems.some((each) => each.code === code);
  return [
    heading("Overview", [`As of ${words.time(clock.now)}`], { action: button("button", refresh, "Refresh") }),
    problems(status.problems),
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
        ["Version", status.version],
      ]),
    ),
  ];
}

/** @param {Wire.Problem[]} found */
function problems(found) {
  if (!found.length) return h("p", "callout good", {}, "The chat has no problems.");
  return h(
    "section",
    "callout bad",
    {},
    h("h2", "", {}, `${counted(found.length, "problem")} for whoever runs the chat`),
    h("ul", "", {}, ...found.map(({ text }) => h("li", "", {}, text))),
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
  const text = `${Math.round(share * 100)}% of ${size(limit)}`;
  return figure(label, size(used), h("div", "gauge", {}, bar), h("p", "hint", {}, text));
}

/** @param {Wire.Deliveries} state @param {boolean} isProblem which takes a few minutes of failing */
function deliveries({ waiting, failingSince, lastStatus }, isProblem) {
  const queue = waiting > 0 && ` ${waiting.toLocaleString()} waiting.`;
  if (!failingSince) return h("span", "", {}, pill("Working", "good"), queue);
  const answer = lastStatus ? `The last answer was error ${lastStatus}.` : "There was no answer.";
  const label = isProblem ? pill("Failing", "bad") : pill("Retrying", "warm");
  return h("span", "", {}, label, ` Since ${words.full(failingSince)}. ${answer}`, queue);
}
