// One room: its messages, its members, and what can be done with it.

import { button, fill, h } from "../../client/elements/dom.js";
import { addressOf, leave, noteQuery } from "../address.js";
import { call, unlessGone } from "../api.js";
import { downloadTranscript } from "../downloads.js";
import { holdWarning, refuseNewHold } from "../holds.js";
import { matches } from "../messages/matches.js";
import { loadStretch, transcript } from "../messages/transcript.js";
import { loadPeople, loadRooms, personOf, roomFace, roomOf, titleOf } from "../names.js";
import { ask, doing, say, sentence } from "../parts/acting.js";
import { columns, dataFacts, facts, heading, notice, panel, pill, task, when } from "../parts/layout.js";
import { inParts, pagedList, replaceable, searchBox } from "../parts/list.js";
import { counted, frozenWord, keptFor, kindOf, ROLES } from "../parts/words.js";
import { personRow } from "./people.js";
import { askForRetention } from "./retention.js";
import { marksOf } from "./rooms.js";

/** @import { Scope } from "../../client/base/scope.js" */
/** @import { Wire } from "../../client/types.js" */
/** @import { Screen, Visit } from "../main.js" */

/** @type {Screen} */
export async function room(visit) {
  const { scope, id } = visit;
  await loadRooms([id]);
  const found = roomOf(id);
  if (!found) return [notice("There is no such room", "It may have been deleted.")];
  const hasMembers = (found.type ?? "public") !== "public";
  const [messages, members] = await Promise.all([
    messagesPanel(visit),
    hasMembers && call("getRoomMembers", { roomId: id }),
  ]);
  return [
    heading(titleOf(found), [kindOf(found), ...marksOf(found)], {
      face: roomFace(found),
      back: ["Rooms", addressOf("rooms")],
    }),
    columns({
      actions: actionsPanel(visit, found),
      main: [messages],
      side: [
        members && membersPanel(scope, members),
        panel(
          "Details",
          facts([
            ["Topic", found.channel?.topic],
            ["ID", id],
            ["Created", found.createdAt && when(found.createdAt)],
            ...dataFacts(found.data),
          ]),
        ),
      ],
    }),
  ];
}

/** @param {Visit} visit */
async function messagesPanel({ scope, id, query }) {
  const all = transcript(scope, id, await loadStretch(id, query.message));
  const [results, box] = [replaceable(scope), searchBox(scope, "Search this room", query.q, search)];
  function search() {
    const q = box.input.value.trim();
    if (scope.isOpen) noteQuery({ message: query.message, q });
    all.hidden = Boolean(q);
    results.show((scope) => q && matches(scope, id, q));
  }
  search();
  const about = h("p", "hint", {}, "Members are not told that you read this. It is noted under Audit.");
  const tools = h("div", "tools", {}, h("h2", "unseen", {}, "Messages"), box.element, about);
  return h("section", "panel flush reading", {}, tools, all, results.element);
}

/** @param {Scope} scope @param {Wire.Members} membership */
function membersPanel(scope, { members, roles, creator }) {
  const source = inParts(members, async (some) => {
    await loadPeople(some);
    const roleOf = (/** @type {string} */ name) =>
      name === creator ? "Creator" : ROLES[roles?.[name] ?? "member"];
    return some.map((name) => personRow(personOf(name), pill(roleOf(name))));
  });
  const list = pagedList(scope, source, "Nobody is in this room.");
  return panel(counted(members.length, "member"), h("div", "members", {}, list));
}

/** @param {Visit} visit @param {Wire.Room} room */
function actionsPanel({ scope, config, refresh }, room) {
  const [isManaged, setting] = [room.type === "managed", config.limits.retentionDays];
  const progress = h("span", "", {}, "Every message, with names and times.");
  async function download() {
    let total = "";
    await downloadTranscript(scope, room, (count) => {
      total = counted(count, "message");
      fill(progress, `${total} so far…`);
    });
    fill(progress, `Saved, with ${total}.`);
  }
  async function toggleFrozen() {
    await call("putRoom", { roomId: room.id, frozen: !room.frozen });
    say(room.frozen ? "Members can write here again." : `The room is ${frozenWord(room).toLowerCase()}.`);
    refresh();
  }
  const [freeze, unfreeze] = room.channel ? ["Archive", "Unarchive"] : ["Freeze", "Unfreeze"];
  const freezing = room.frozen
    ? task(doing(unfreeze, toggleFrozen), "Lets members write here again.")
    : task(doing(freeze, toggleFrozen), "Members can then read, but not write.");
  const retention = button("button", () => askForRetention(room, setting, refresh), "Set retention");
  return panel(
    "Actions",
    task(doing("Download as text", download), progress),
    isManaged && freezing,
    isManaged && task(retention, `Messages now: ${keptFor(room.retentionDays ?? setting).toLowerCase()}.`),
    task(
      button("button risky", () => askToDelete(room), "Delete room"),
      "With all its messages and files.",
    ),
    !isManaged &&
      h(
        "p",
        "hint",
        {},
        "Only a channel or a room that your app made can be frozen or have its own retention.",
      ),
  );
}

/** @param {Wire.Room} room */
function askToDelete(room) {
  const title = titleOf(room);
  async function work() {
    await refuseNewHold(room);
    await unlessGone(call("deleteRoom", { roomId: room.id }));
    say(`${title} has been deleted.`);
    leave("rooms", room.id);
  }
  ask(
    { title: `Delete ${title}?`, yes: "Delete for good", work },
    sentence("The room and all its messages and files are deleted for everyone. This cannot be undone."),
    holdWarning(room),
  );
}
