// Who among the staff and the admins read or changed what.

import { h } from "../../client/elements/dom.js";
import { avatar } from "../../client/elements/people.js";
import { call } from "../api.js";
import { deedOf } from "../deeds.js";
import { loadPeople, loadRooms, personLink, personOf, roomLink, someOf } from "../names.js";
import { heading, isolated, pill, when } from "../parts/layout.js";
import { pagedList } from "../parts/list.js";

/** @import { Wire } from "../../client/types.js" */
/** @import { Screen } from "../main.js" */
/** @import { Source } from "../parts/list.js" */

const MOST_NAMED = 10;

/** @type {Screen} */
export const audit = ({ scope }) => [
  heading("Audit", ["What the staff and the admins have done. Reading is noted once an hour for each room."]),
  h("div", "panel flush", {}, pagedList(scope, trail, "Nobody has read or changed anything yet.")),
];

/** @type {Source} */
async function trail(cursor) {
  const { entries, cursor: next } = await call("listAudit", { cursor });
  await Promise.all([loadPeople(entries.flatMap(peopleIn)), loadRooms(entries.map(({ roomId }) => roomId))]);
  return { rows: entries.map(row), cursor: next };
}

/** @param {Wire.AuditEntry} entry @returns {(string | undefined)[]} */
const peopleIn = ({ by, role, user, changes: { add, remove, moderators } = {} }) => [
  role === "admin" ? by : undefined,
  user,
  ...[add, remove, moderators].flatMap((names) => names?.slice(0, MOST_NAMED) ?? []),
];

/** @param {Wire.AuditEntry} entry */
function row(entry) {
  const { at, by, role } = entry;
  const isAdmin = role === "admin";
  const name = role === "backend" ? "Your app" : by;
  // Splitting leaves each placeholder's name at an odd position.
  const parts = deedOf(entry)
    .split(/{(\w+)}/)
    .map((part, position) => (position % 2 ? filledIn(part, entry) : part));
  const who = isAdmin ? personLink(by) : h("strong", "", {}, isolated(name));
  return h(
    "li",
    "item",
    {},
    avatar(isAdmin ? personOf(by) : { username: by, name }),
    h("p", "names", {}, who, " ", ...parts),
    h("div", "ends", {}, isAdmin && pill("As admin"), when(at)),
  );
}

/** @param {string} placeholder @param {Wire.AuditEntry} entry */
function filledIn(placeholder, { user, roomId = "", changes = {} }) {
  if (placeholder === "user") return user ? personLink(user) : "the app";
  if (placeholder === "room") return roomLink(roomId);
  const value = placeholder === "roomId" ? roomId : changes[placeholder];
  return isolated(Array.isArray(value) ? someOf(value, MOST_NAMED) : value);
}
