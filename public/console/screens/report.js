// One report: the message, what was said around it, and the three separate things to do about it.

import { button, fill, h } from "../../client/elements/dom.js";
import { addressOf, leave } from "../address.js";
import { call, unlessGone } from "../api.js";
import { askToDelete, entry, loadAuthors, readable, senderOf, withFiles } from "../messages/message.js";
import { loadStretch, transcript } from "../messages/transcript.js";
import { hasAccount, loadPeople, loadRooms, personLink, personOf, roomLink, roomOf } from "../names.js";
import { ask, say, sentence } from "../parts/acting.js";
import { columns, facts, heading, notice, panel, pill, task, when } from "../parts/layout.js";
import { askToBan, isOwner } from "./person.js";

/** @import { Scope } from "../../client/base/scope.js" */
/** @import { Wire } from "../../client/types.js" */
/** @import { Screen, Visit } from "../main.js" */

const AROUND = 5;

/** @type {Screen} */
export async function report(visit) {
  const { scope, id, refresh } = visit;
  const [found] = (await call("listReports", { reportId: id })).reports;
  if (!found) return [notice("This report is no longer open", "Someone may have resolved it.")];
  const { roomId, reporter, reason, createdAt, message } = found;
  await Promise.all([loadRooms([roomId]), loadPeople([reporter]), loadAuthors([message])]);
  const [stretch, author] = await Promise.all([
    roomOf(roomId) && loadStretch(roomId, message.id, AROUND),
    message.system ? null : unlessGone(call("getUserRooms", { user: message.username })),
  ]);
  const current = stretch?.target;
  const about = facts([
    ["Reported by", personLink(reporter)],
    ["Their reason", reason ?? "None was given"],
    ["In", roomLink(roomId)],
  ]);
  const edit = current && current.content !== message.content && "It has been edited since it was reported.";
  return [
    heading(`Report about ${senderOf(readable(message))}`, ["Made on ", when(createdAt)], {
      back: ["Reports", addressOf("reports")],
    }),
    columns({
      actions: panel(
        "What to do",
        deleteStep(current, refresh),
        !message.system && banStep(visit, message, Boolean(author?.banned)),
        task(
          button("button primary", () => askToResolve(id), "Resolve"),
          "Deletes the report and its copy of the message.",
        ),
      ),
      main: [
        panel("The reported message", copy(scope, found), edit && h("p", "callout warm", {}, edit), about),
        stretch && panel("The messages around it", transcript(scope, roomId, stretch, refresh)),
      ],
    }),
  ];
}

/** Shows the message as it was when it was reported. @param {Scope} scope @param {Wire.Report} report */
function copy(scope, { roomId, message }) {
  const element = h("div", "copy");
  const shown = withFiles(scope, roomId, draw);
  function draw() {
    return fill(element, entry(shown(message), roomId));
  }
  return draw();
}

/** @param {Wire.Message | undefined} message @param {() => void} refresh */
function deleteStep(message, refresh) {
  if (!message)
    return task(pill("Message deleted", "good"), "The report keeps its copy until you resolve it.");
  const remove = () => askToDelete(readable(message), message.roomId, refresh);
  return task(button("button risky", remove, "Delete message"), "Removes it from the room for everyone.");
}

/** @param {Visit} visit @param {Wire.Message} message @param {boolean} isBanned */
function banStep({ config, refresh }, message, isBanned) {
  if (!hasAccount(message.username)) return task(pill("Account erased"), "There is nobody left to ban.");
  if (isOwner(personOf(message.username), config))
    return task(pill("The chat's owner"), "The owner cannot be banned.");
  if (isBanned) return task(pill("Author banned", "good"), "The ban can be lifted on their page.");
  const ban = () => askToBan(message.username, senderOf(readable(message)), refresh);
  return task(button("button risky", ban, "Ban the author"), "Keeps them out of the chat until you lift it.");
}

/** @param {string} reportId */
function askToResolve(reportId) {
  async function work() {
    await unlessGone(call("resolveReport", { reportId }));
    say("The report has been resolved.");
    leave("reports", reportId);
  }
  ask(
    { title: "Resolve this report?", yes: "Resolve", work },
    sentence("The report is deleted, with its copy of the message and its files. This cannot be undone."),
    sentence("Resolving removes nothing from the room, and bans nobody."),
  );
}
