// A room is on hold when it keeps its messages for good. Every question that would delete from such a room says so.

import { fetchRooms } from "./names.js";
import { Outdated, warning } from "./parts/acting.js";

/** @import { Wire } from "../client/types.js" */

/** @param {Wire.Room | undefined} room */
export const isHeld = (room) => room?.retentionDays === 0;

/** @param {Wire.Room | undefined} room */
export const holdWarning = (room) =>
  isHeld(room) && warning("This room is on hold: someone chose to keep its messages for good.");

/** Throws if a room is on hold now that was not when the question was asked. @param {Wire.Room[]} shown @param {Wire.Room[]} current */
export function refuseNewHolds(shown, current) {
  const warned = new Set(shown.filter(isHeld).map(({ id }) => id));
  const held = current.find((room) => isHeld(room) && !warned.has(room.id));
  if (held) throw new Outdated(`Someone has just put ${held.name} on hold, so nothing was deleted.`);
}

/** @param {Wire.Room | undefined} room */
export async function refuseNewHold(room) {
  if (room?.type === "managed") refuseNewHolds([room], await fetchRooms([room.id]));
}
