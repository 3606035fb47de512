// The open reports.

import { h } from "../../client/elements/dom.js";
import { addressOf } from "../address.js";
import { call } from "../api.js";
import { readable, senderOf } from "../messages/message.js";
import { distinctNameOf, loadPeople, loadRooms, personOf, roomOf, titleOf } from "../names.js";
import { heading, isolated, when } from "../parts/layout.js";
import { item, offsetAfter, pagedList } from "../parts/list.js";

/** @import { Wire } from "../../client/types.js" */
/** @import { Screen } from "../main.js" */
/** @import { Source } from "../parts/list.js" */

/** @type {Screen} */
export const reports = ({ scope }) => [
  heading("Reports", ["Messages that people have reported, oldest first."]),
  h("div", "panel flush", {}, pagedList(scope, open, "There are no open reports.")),
];

/** @type {Source} */
async function open(cursor) {
  const offset = Number(cursor ?? 0);
  const found = await call("listReports", { offset, withoutText: "1" });
  await Promise.all([
    loadPeople(found.reports.flatMap(({ reporter, message }) => [reporter, message.username])),
    loadRooms(found.reports.map(({ roomId }) => roomId)),
  ]);
  return { rows: found.reports.map(row), cursor: offsetAfter(offset + found.reports.length, found.hasMore) };
}

/** @param {Wire.ListedReport} report */
function row({ id, roomId, reporter, reason, createdAt, message }) {
  const room = roomOf(roomId);
  return item({
    href: addressOf("reports", id),
    face: personOf(message.username),
    title: [
      isolated(distinctNameOf(personOf(reporter))),
      " reported ",
      isolated(senderOf(readable(message))),
    ],
    below: [
      h("p", "detail", {}, "In ", isolated(room ? titleOf(room) : "a room that has been deleted")),
      reason && h("p", "said", { dir: "auto" }, `“${reason}”`),
    ],
    end: [when(createdAt)],
  });
}
