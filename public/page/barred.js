// Tells someone who has been barred from a group why it has gone.

import { chat } from "./chat.js";
import * as pane from "./pane.js";

/** @import { Scope } from "../client/base/scope.js" */
/** @import { InboxRoom } from "../client/types.js" */

/** No event gives the reason, but the server's refusal does. @param {string} roomId */
export const isBarredFrom = (roomId) =>
  chat.call("getRoom", { roomId }).then(
    () => false,
    (error) => /barred/.test(error.message),
  );

/** Watches for groups that leave the list while another room is open. @param {Scope} scope */
export function tellOfBars(scope) {
  /** @type {readonly InboxRoom[]} */
  let before = [];
  const stop = chat.inbox.subscribe(({ rooms, status }) => {
    const gone = before.filter(({ id, type }) => type === "group" && !rooms.some((room) => room.id === id));
    before = rooms;
    if (status !== "ready") return;
    for (const { id, name } of gone) {
      if (location.hash.startsWith(`#room/${id}`)) continue;
      isBarredFrom(id).then(
        (isBarred) => isBarred && pane.mention(`You are barred from the group “${name}”.`),
      );
    }
  });
  scope.add(stop);
}
