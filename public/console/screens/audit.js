// Who among the staff read or changed what.

import { h } from "../../client/elements/dom.js";
import { avatar } from "../../client/elements/people.js";
import { call } from "../api.js";
import { loadPeople, loadRooms, personLink, roomLink } from "../names.js";
import { heading, isolated, when } from "../parts/layout.js";
import { pagedList } from "../parts/list.js";
import { counted } from "../parts/words.js";

/** @import { Wire } from "../../client/types.js" */
/** @import { Screen } from "../main.js" */
/** @import { Source } from "../parts/list.js" */

/** @type {Record<string, string | undefined>} Any other action is a way of reading a room. */
const DEEDS = {
  searchMessages: "searched the messages in {room}",
  getFiles: "opened files in {room}",
  downloadMessages: "downloaded the messages in {room}",
  exportUser: "downloaded the data of {user}",
  deleteMessage: "deleted a message from {user} in {room}",
  resolveReport: "resolved a report about {user} in {room}",
  deleteAccount: "erased the account of {user}",
  deleteRoom: "deleted the room {id}",
};

/** @type {Screen} */
export const audit = ({ scope }) => [
  heading("Audit", ["What the staff have read and changed. Reading is noted once an hour for each room."]),
  h("div", "panel flush", {}, pagedList(scope, trail, "Nobody has read or changed anything yet.")),
];

/** @type {Source} */
async function trail(cursor) {
  const { entries, cursor: next } = await call("listAudit", { cursor });
  await Promise.all([
    loadPeople(entries.map(({ user }) => user)),
    loadRooms(entries.map(({ roomId }) => roomId)),
  ]);
  return { rows: entries.map(row), cursor: next };
}

/** @param {Wire.AuditEntry} entry */
function row(entry) {
  const { at, by, user, roomId = "" } = entry;
  const parts = deedOf(entry)
    .split(/({\w+})/)
    .map((part) => {
      if (part === "{user}") return user ? personLink(user) : "the app";
      return part === "{room}" ? roomLink(roomId) : part.replace("{id}", roomId);
    });
  const text = h("p", "names", {}, h("strong", "", {}, isolated(by)), " ", ...parts);
  return h("li", "item", {}, avatar({ username: by, name: by }), text, h("div", "ends", {}, when(at)));
}

/** @param {Wire.AuditEntry} entry */
function deedOf({ action, changes = {} }) {
  if (action === "banUser") return changes.banned ? "banned {user}" : "lifted the ban on {user}";
  if (action !== "putRoom") return DEEDS[action] ?? "read the messages in {room}";
  const freezing = "frozen" in changes && (changes.frozen ? "froze {room}" : "unfroze {room}");
  const keeping = "retentionDays" in changes && retention(changes.retentionDays);
  return [freezing, keeping].filter(Boolean).join(" and ");
}

/** @param {number | null} days */
function retention(days) {
  if (days === null) return "set {room} to keep messages as the rest of the chat does";
  return days ? `set {room} to delete messages after ${counted(days, "day")}` : "put {room} on hold";
}
