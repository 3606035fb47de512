// The self-destructing rooms that this browser has a seat in. The seat itself is a cookie.

import { refresher } from "../client/base/refresher.js";
import { slot } from "../client/base/saved.js";
import { Scope } from "../client/base/scope.js";
import { Store } from "../client/base/store.js";
import { SUBSCRIBED } from "../realtime.js";
import { chat } from "./chat.js";

/** @typedef {{ id: string, endsAt: number }} Seat */

const stored = slot(localStorage, "chat-rooms:seats");
// Only the server can remove the cookie, and it may be out of reach when someone signs out.
const staleCookie = slot(localStorage, "chat-rooms:stale-seats");

export const secretRooms = new Store({ seats: /** @type {Seat[]} */ ([]) });

/** @type {Map<string, Scope>} */
const watched = new Map();
/** @type {Promise<void> | undefined} */
let removal;

/** @param {string} [id] @param {number} [endsAt] without it, the room is forgotten */
export function noteSeat(id, endsAt = 0) {
  /** @type {Seat[]} */
  const others = (stored.read() ?? []).filter((/** @type {Seat} */ seat) => seat.id !== id);
  const seats = [...others, ...(id ? [{ id, endsAt }] : [])].filter((seat) => seat.endsAt > Date.now());
  seats.sort((a, b) => a.endsAt - b.endsAt);
  stored.write(seats.length ? seats : null);
  for (const [other, scope] of watched)
    if (!seats.some((seat) => seat.id === other) && watched.delete(other)) scope.close();
  for (const seat of seats) if (!watched.has(seat.id)) watched.set(seat.id, watch(seat));
  secretRooms.set({ seats });
}

/** The other person may destroy it while it is not open here. @param {Seat} seat */
function watch({ id, endsAt }) {
  const scope = new Scope();
  const check = refresher(
    scope,
    () => chat.call("getEphemeralRoom", { roomId: id }),
    (error) => error.isPassing || noteSeat(id),
    0,
  );
  scope.after(endsAt - Date.now(), () => noteSeat(id));
  scope.add(
    chat.listen(`private-room-${id}`, (event) => {
      if (event === "chat.destroy") noteSeat(id);
      if (event === SUBSCRIBED || event === "pusher:subscription_error") check();
    }),
  );
  return scope;
}

/** So that the next person at this browser cannot open them. */
export function giveUpSeats() {
  staleCookie.write({});
  stored.write(null);
  noteSeat();
  refresher(new Scope(), withoutStaleSeats, () => {}, 0)();
}

/** Wait for it before any request that the cookie goes with. */
export async function withoutStaleSeats() {
  if (!staleCookie.read()) return;
  removal ??= chat
    .call("forgetEphemeralRooms")
    .then(() => staleCookie.write(null))
    .finally(() => {
      removal = undefined;
    });
  await removal;
}

addEventListener("storage", ({ key }) => key === "chat-rooms:seats" && noteSeat());
noteSeat();
