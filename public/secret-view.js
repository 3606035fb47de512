// A self-destructing room in the main pane. It has no versions, so it is fetched whole.

import { chat } from "./chat.js";
import { ChatError } from "./client/index.js";
import { pending, plain } from "./client/message.js";
import { newKey, Outbox } from "./client/outbox.js";
import { Store } from "./client/store.js";
import { UnsentStore } from "./client/unsent.js";
import { showConversation } from "./conversation.js";
import { button, element } from "./dom.js";
import * as pane from "./pane.js";
import { SUBSCRIBED } from "./realtime.js";
import { noteSeat } from "./secret-rooms.js";

/** @import { Config } from "./chat.js" */
/** @import { Scope } from "./client/scope.js" */
/** @import { Message, Wire } from "./client/types.js" */

const ENDINGS = {
  missing: ["Room not found", "It has ended, or the link is wrong."],
  full: ["Room full", "Both of its seats are taken."],
  destroyed: ["Room destroyed", "Every message in it has been deleted."],
  expired: ["Room expired", "Its time ran out, and every message in it has been deleted."],
};
const WAITING_POLL_SECONDS = 5;

export async function createSecretRoom() {
  const { roomId } = await chat.call("createEphemeralRoom");
  await chat.call("joinEphemeralRoom", { roomId });
  location.hash = `secret/${roomId}`;
}

/** @param {Scope} scope @param {string} roomId @param {Config} config */
export function showSecretRoom(scope, roomId, config) {
  const live = new Store({ messages: /** @type {Message[]} */ ([]) });
  const outbox = new Outbox({ scope, unsent: new UnsentStore(undefined, null) }, roomId, deliver, () =>
    take([]),
  );
  /** @type {Wire.Message[]} */
  let held = [];
  let [me, endsAt, participants, ticks] = ["", 0, 0, 0];

  /** @param {Wire.Message[]} fetched oldest first @param {Wire.Message[]} heard */
  function take(fetched, heard = []) {
    held = [...new Map([...fetched, ...held, ...heard].map((message) => [message.id, message])).values()];
    outbox.dropArrived(held, me, 0);
    const sent = held.map((message) =>
      plain(
        message,
        { username: message.username, isSelfNamed: false },
        { key: outbox.keys.get(message.id) },
      ),
    );
    live.set({
      messages: [
        ...sent,
        ...outbox.entries.map((entry) => pending(entry, { username: me, isSelfNamed: false })),
      ],
    });
  }

  /** @param {import("./client/outbox.js").Entry} entry */
  async function deliver({ unsent: { text, key } }) {
    const { message } = await chat.call("sendEphemeralMessage", { roomId, content: text, clientId: key });
    take([], [message]);
    return message;
  }

  /** @param {keyof typeof ENDINGS} ending */
  function end(ending) {
    if (!scope.isOpen) return;
    scope.close();
    noteSeat(roomId);
    const [title, text] = ENDINGS[ending];
    pane.showNotice(title, text, element("a", { href: "#" }, "Back to the rooms"));
  }

  /** @param {() => Promise<unknown>} work */
  const orEnd = (work) =>
    work().catch((error) => {
      const status = error instanceof ChatError ? error.status : 0;
      if (status === 401 && scope.isOpen && !endsAt) invite();
      else if (status === 409) end("full");
      else if (status === 400 || status === 404)
        end(!endsAt ? "missing" : Date.now() < endsAt - 2000 ? "destroyed" : "expired");
      else if (scope.isOpen) pane.tryInRoom(() => Promise.reject(error));
    });

  // Joining takes a click, so that a link preview that runs scripts cannot take the seat.
  function invite() {
    const join = () => orEnd(() => chat.call("joinEphemeralRoom", { roomId }).then(refresh));
    const text = "It has two seats and needs no account. When its time is up, everything in it is deleted.";
    pane.showNotice("A self-destructing room", text, button("Take a seat", join, "primary"));
  }

  async function refresh() {
    const room = await chat.call("getEphemeralRoom", { roomId });
    if (!scope.isOpen) return;
    participants = room.participants;
    take(room.messages.toReversed());
    if (!endsAt) enter(room.seat, room.ttl);
  }

  /** @param {number} seat @param {number} ttl */
  function enter(seat, ttl) {
    [me, endsAt] = [`seat-${seat}`, Date.now() + ttl * 1000];
    noteSeat(roomId, endsAt);
    showConversation(scope, {
      id: roomId,
      me,
      placeholder: "Message",
      maxLength: config.limits.messageLength,
      live,
      outbox,
      send: (text) => outbox.send({ key: newKey(), text, timestamp: Date.now() }),
      label: (author) => (author === me ? "You" : "Them"),
    });
    const destroy = () =>
      orEnd(() => chat.call("destroyEphemeralRoom", { roomId }).then(() => end("destroyed")));
    pane.setActions(button("Copy link", copyLink), button("Destroy now", destroy, "danger"));
    scope.add(
      chat.listen(`private-room-${roomId}`, (event, data) => {
        if (event === SUBSCRIBED || event === "pusher:subscription_error") orEnd(refresh);
        if (event === "chat.destroy") end("destroyed");
        if (event === "room-message") take([], [data.message]);
      }),
    );
    tick();
  }

  function tick() {
    const left = Math.ceil((endsAt - Date.now()) / 1000);
    if (left <= 0) return end("expired");
    const clock = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`;
    pane.setHeading(
      "Self-destructing room",
      `Ends in ${clock}${participants < 2 ? " · waiting for someone" : ""}`,
    );
    if (participants < 2 && ++ticks % WAITING_POLL_SECONDS === 0) orEnd(refresh); // joining sends no event
    scope.after(1000, tick);
  }

  pane.showNotice("Opening the room…", "");
  orEnd(refresh);
}

async function copyLink() {
  try {
    await navigator.clipboard.writeText(location.href);
    pane.mention("Link copied. Send it to one person.");
  } catch {
    pane.mention("This browser would not copy it. The link is in the address bar.");
  }
}
