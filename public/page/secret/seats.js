// The self-destructing rooms that this browser has a seat in. The seat itself is a cookie.

import { refresher } from "../../client/base/refresher.js";
import { slot } from "../../client/base/saved.js";
import { Scope } from "../../client/base/scope.js";
import { Store } from "../../client/base/store.js";
import { SUBSCRIBED } from "../../realtime.js";
import { chat } from "../chat.js";

/** @typedef {{ id: string, endsAt: number }} Seat */

const stored = slot(localStorage, "chat-rooms:seats");
// Only the server can remove the cookie, and it may be out of reach when someone signs out.
const staleCookie = slot(localStorage, "chat-rooms:stale-seats");

export const secretRooms = new Store({ seats: /** @type {Seat[]} */ ([]) });

/** @type {Map<string, Scope>} */
const watched = new Map();
/** @type {Promise<void> | undefined} */
let removal;

/** @returns {Seat[]} */
const storedSeats = () => stored.read() ?? [];

/** @param {Seat} seat */
export const rememberSeat = (seat) => keepSeats([...storedSeats().filter(({ id }) => id !== seat.id), seat]);

/** @param {string} roomId */
export const forgetSeat = (roomId) => keepSeats(storedSeats().filter(({ id }) => id !== roomId));

/** Stores, lists and watches those whose time is not up. @param {Seat[]} all */
function keepSeats(all) {
  const seats = all.filter((seat) => seat.endsAt > Date.now()).sort((a, b) => a.endsAt - b.endsAt);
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
    (error) => error.isPassing || forgetSeat(id),
    0,
  );
  scope.after(endsAt - Date.now(), () => forgetSeat(id));
  scope.add(
    chat.listen(`private-room-${id}`, (event) => {
      if (event === "chat.destroy") forgetSeat(id);
      if (event === SUBSCRIBED || event === "pusher:subscription_error") check();
    }),
  );
  return scope;
}

/** Gives up every seat, so that the next person at this browser cannot open those rooms. */
export function giveUpSeats() {
  staleCookie.write({});
  keepSeats([]);
  refresher(new Scope(), removeStaleCookie, () => {}, 0)();
}

/** Has the server remove a cookie that was given up. Every request that the cookie goes with waits for this. */
export async function removeStaleCookie() {
  if (!staleCookie.read()) return;
  removal ??= chat
    .call("forgetEphemeralRooms")
    .then(() => staleCookie.write(null))
    .finally(() => {
      removal = undefined;
    });
  await removal;
}

addEventListener("storage", ({ key }) => key === "chat-rooms:seats" && keepSeats(storedSeats()));
keepSeats(storedSeats());
