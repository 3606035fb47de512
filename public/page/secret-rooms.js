// The self-destructing rooms that this browser has a seat in. The seat itself is a cookie.

import { slot } from "../client/base/saved.js";
import { Store } from "../client/base/store.js";

/** @typedef {{ id: string, endsAt: number }} Seat */

const stored = slot(localStorage, "chat-rooms:seats");

export const secretRooms = new Store({ seats: /** @type {Seat[]} */ ([]) });

let timer = 0;

/** @param {string} [id] @param {number} [endsAt] without it, the room is forgotten */
export function noteSeat(id, endsAt = 0) {
  /** @type {Seat[]} */
  const others = (stored.read() ?? []).filter((/** @type {Seat} */ seat) => seat.id !== id);
  const seats = [...others, ...(id ? [{ id, endsAt }] : [])].filter((seat) => seat.endsAt > Date.now());
  seats.sort((a, b) => a.endsAt - b.endsAt);
  stored.write(seats.length ? seats : null);
  secretRooms.set({ seats });
  clearTimeout(timer);
  if (seats.length) timer = setTimeout(() => noteSeat(), Math.min(seats[0].endsAt - Date.now(), 3_600_000));
}

noteSeat();
