// A self-destructing room in the main pane. It has no versions, so it is fetched whole.

import { asChatError } from "../../client/base/http.js";
import { refresher } from "../../client/base/refresher.js";
import { SUBSCRIBED } from "../../realtime.js";
import { chat, me } from "../chat.js";
import { ask } from "../dialog.js";
import { button, fill, h, inWords } from "../dom.js";
import * as pane from "../pane.js";
import { secretChat } from "./chat.js";
import { forgetSeat, rememberSeat, removeStaleCookie } from "./seats.js";

/** @import { Scope } from "../../client/base/scope.js" */

const ENDINGS = {
  missing: ["Room not found", "It has ended, or the link is wrong."],
  full: ["Room full", "Both of its seats are taken."],
  destroyed: ["Room destroyed", "Every message in it has been deleted."],
  expired: ["Room expired", "Its time ran out, and every message in it has been deleted."],
};
const WAITING_POLL_SECONDS = 5;

export async function createSecretRoom() {
  await removeStaleCookie();
  const { roomId } = await chat.call("createEphemeralRoom");
  await chat.call("joinEphemeralRoom", { roomId });
  location.hash = `secret/${roomId}`;
}

/** @param {Scope} scope @param {string} roomId */
export function showSecretRoom(scope, roomId) {
  const detail = h("span", "", { slot: "detail" });
  /** @type {ReturnType<typeof secretChat> | undefined} */
  let seated;
  let [endsAt, participants, ticks] = [0, 0, 0];
  const refreshSoon = refresher(scope, refresh, fail, 0);

  /** @param {keyof typeof ENDINGS} ending */
  function end(ending) {
    if (!scope.isOpen) return;
    scope.close();
    forgetSeat(roomId);
    const [title, text] = ENDINGS[ending];
    pane.showNotice(title, text);
  }

  /** @param {unknown} error */
  function fail(error) {
    const { status, isPassing } = asChatError(error);
    if (!scope.isOpen) return;
    if (status === 401 && !endsAt) invite();
    else if (status === 409) end("full");
    else if (status === 400 || status === 404)
      end(!endsAt ? "missing" : Date.now() < endsAt - 2000 ? "destroyed" : "expired");
    else if (!endsAt)
      pane.showNotice("Opening the room…", `${inWords(error)}${isPassing ? " Trying again…" : ""}`);
    else if (!isPassing) pane.mention(inWords(error));
  }

  // Joining takes a click, so that a link preview that runs scripts cannot take the seat.
  function invite() {
    const text = "It has two seats and needs no account. When its time is up, everything in it is deleted.";
    pane.showNotice("A self-destructing room", text, button("primary", join, "Take a seat"));
  }

  /** A second tap would ask for a second seat. @param {Event} event */
  async function join({ target }) {
    /** @type {HTMLButtonElement} */ (target).disabled = true;
    try {
      await chat.call("joinEphemeralRoom", { roomId });
    } catch (error) {
      if (!asChatError(error).isPassing) return fail(error);
      pane.mention(inWords(error));
    }
    refreshSoon();
  }

  async function refresh() {
    // A session that ended while the page was closed takes its seats with it, and only a call finds that out.
    if (!seated && me()) await chat.call("verifyToken");
    await removeStaleCookie();
    const room = await chat.call("getEphemeralRoom", { roomId });
    if (!scope.isOpen) return;
    participants = room.participants;
    seated ??= enter(room.seat, room.ttl);
    seated.take(room.messages.toReversed());
  }

  /** @param {number} seat @param {number} ttl */
  function enter(seat, ttl) {
    const secret = secretChat(scope, roomId, seat);
    endsAt = Date.now() + ttl * 1000;
    rememberSeat({ id: roomId, endsAt });
    const destroy = () =>
      chat.call("destroyEphemeralRoom", { roomId }).then(
        () => end("destroyed"),
        (error) => (error.isPassing ? Promise.reject(error) : fail(error)),
      );
    const askToDestroy = () =>
      ask("Destroy this room and its messages, for both of you?", "Destroy", destroy);
    const buttons = [button("", copyLink, "Copy link"), button("danger", askToDestroy, "Destroy")];
    const title = h("span", "", { slot: "title" }, "Self-destructing room");
    pane.showRoom(secret.chat, roomId, title, detail, h("div", "row", { slot: "actions" }, ...buttons));
    scope.add(
      chat.listen(`private-room-${roomId}`, (event, data) => {
        if (event === SUBSCRIBED || event === "pusher:subscription_error") refreshSoon();
        if (event === "chat.destroy") end("destroyed");
        if (event === "room-message") secret.take([], [data.message]);
      }),
    );
    refreshSoon(); // The list of rooms may have subscribed already, and then SUBSCRIBED does not come.
    tick();
    return secret;
  }

  function tick() {
    const left = Math.ceil((endsAt - Date.now()) / 1000);
    if (left <= 0) return end("expired");
    const clock = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`;
    fill(detail, `Ends in ${clock}${participants < 2 ? " · waiting for someone" : ""}`);
    if (participants < 2 && ++ticks % WAITING_POLL_SECONDS === 0) refreshSoon(); // Joining sends no event.
    scope.after(1000, tick);
  }

  pane.showNotice("Opening the room…", "");
  refreshSoon();
}

async function copyLink() {
  try {
    await navigator.clipboard.writeText(location.href);
    pane.mention("Link copied. Send it to one person.");
  } catch {
    pane.mention("This browser would not copy it. The link is in the address bar.");
  }
}
