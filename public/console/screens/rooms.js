// Finding a room. No message's text is shown here, so that going through the list does not count as reading.

import { h } from "../../client/elements/dom.js";
import { othersIn } from "../../client/elements/people.js";
import { addressOf, noteQuery } from "../address.js";
import { call } from "../api.js";
import { isHeld } from "../holds.js";
import { loadMembers, membersOf, roomFace, titleOf } from "../names.js";
import { heading, isolated, pill, when } from "../parts/layout.js";
import { item, pagedList, replaceable, searchBox } from "../parts/list.js";
import { frozenWord, kindOf, ROLES, words } from "../parts/words.js";

/** @import { Wire } from "../../client/types.js" */
/** @import { Screen } from "../main.js" */
/** @import { Source } from "../parts/list.js" */

/** @type {Screen} */
export function rooms({ scope, query }) {
  const results = replaceable(scope);
  const [byName, byTag] = [
    searchBox(scope, "Search by name or ID", query.q, search),
    searchBox(scope, "Tag", query.tag, search),
  ];
  function search() {
    const [q, tag] = [byName.input.value.trim(), byTag.input.value];
    const wanted = [q && `“${q}” in its name or ID`, tag && `the tag “${tag}”`].filter(Boolean).join(" and ");
    const ifEmpty = wanted ? `No room has ${wanted}.` : "There are no rooms yet.";
    noteQuery({ q, tag });
    results.show((scope) => pagedList(scope, newestFirst(q, tag), ifEmpty, q ? "Searching…" : undefined));
  }
  search();
  return [
    heading("Rooms", ["Newest first. To find someone's conversations, look them up under People."]),
    h("div", "panel flush", {}, h("div", "tools", {}, byName.element, byTag.element), results.element),
  ];
}

/** @param {string} q @param {string} tag @returns {Source} */
const newestFirst = (q, tag) => async (cursor) => {
  // An id is found at once, where going through every room takes a while.
  const mayBeId = !cursor && /^[\w-]{1,64}$/.test(q);
  const [exact, found] = await Promise.all([
    mayBeId ? call("listRooms", { roomIds: q, tag, withoutText: "1" }) : { rooms: [] },
    call("listRooms", { q, tag, cursor, order: "newest", withoutText: "1" }),
  ]);
  const all = [...exact.rooms, ...found.rooms];
  await loadMembers(all);
  return { rows: all.map(roomRow), cursor: found.cursor };
};

/** @param {Wire.Room & { tags?: string[] }} room */
export const marksOf = (room) => [
  room.frozen && pill(frozenWord(room), "warm"),
  room.channel?.default && pill("Default"),
  room.channel?.announcements && pill("Announcements"),
  isHeld(room) && pill("On hold", "warm"),
  ...(room.tags ?? []).map((tag) =>
    h("a", "pill", { href: addressOf("rooms", "", { tag }), title: "Rooms with this tag" }, isolated(tag)),
  ),
];

/** @param {Wire.Room & Partial<Wire.ListedRoom>} room */
export function roomRow(room) {
  const { id, type, role = "member", lastMessage } = room;
  const members = !othersIn(room, null).length && membersOf(room);
  const last = lastMessage && h("span", "", {}, "Last message ", when(lastMessage.timestamp, words.recent));
  return item({
    href: addressOf("rooms", id),
    face: roomFace(room),
    title: [isolated(titleOf(room))],
    below: [
      h(
        "p",
        "detail",
        {},
        type === "managed" && !room.channel && !room.direct ? id : kindOf(room),
        ...(members ? [" · ", isolated(members)] : []),
      ),
    ],
    end: [pill(ROLES[role]), ...marksOf(room), last],
  });
}
