// Finds the rooms whose title matches what is typed in the inbox's search field.

import { folded } from "./letters.js";
import { othersIn } from "./people.js";

/** @import { Chat, InboxRoom } from "../types.js" */
/** @import { ProfileOf } from "./people.js" */

const MOST_SHOWN = 10;
const MOST_SEARCHED = 500;

/** Every word must be in the room's name, or in the names of the people it is shown under. @param {Chat} chat @param {string} q @param {ProfileOf} profileOf */
export function roomsMatching(chat, q, profileOf) {
  const words = folded(q).match(/[^\s,"“”]+/g) ?? [];
  const me = chat.session.getSnapshot().username;
  /** @param {InboxRoom} room */
  function fits(room) {
    const people = othersIn(room, me).map(profileOf);
    const names = people.map(({ name, username, isSelfNamed }) =>
      name && !isSelfNamed ? `@${name}` : `@${name ?? ""} @${username}`,
    );
    const title = folded(people.length ? names.join(" ") : `#${room.name}`);
    return words.every((word) => title.includes(word));
  }
  return words.length ? chat.inbox.getSnapshot().rooms.filter(fits).slice(0, MOST_SHOWN) : [];
}

/** An inbox may hold only its first rows, and a search must see the quiet rooms too. @param {Chat} chat */
export function loadMoreRooms({ inbox }) {
  const { rooms, hasMore, error } = inbox.getSnapshot();
  if (hasMore && !error && rooms.length < MOST_SEARCHED) inbox.loadMore();
}
