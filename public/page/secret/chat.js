// A self-destructing room in the shape of a chat, so that <chat-room> can show it. It can only read and send.

import { Store } from "../../client/base/store.js";
import { pending, plain } from "../../client/rooms/message.js";
import { LOADING_ROOM } from "../../client/rooms/room.js";
import { newKey, Outbox } from "../../client/sending/outbox.js";
import { UnsentStore } from "../../client/sending/unsent.js";
import { chat, config } from "../chat.js";

/** @import { Scope } from "../../client/base/scope.js" */
/** @import { Chat, Wire } from "../../client/types.js" */

/** @param {Scope} scope @param {string} roomId @param {number} seat */
export function secretChat(scope, roomId, seat) {
  const me = `seat-${seat}`;
  const [own, theirs] = [me, `seat-${3 - seat}`].map(
    (username) => new Store({ username, name: username === me ? "You" : "Them", isSelfNamed: false }),
  );
  const profile = (/** @type {string} */ username) => (username === me ? own : theirs);
  const live = new Store(LOADING_ROOM);
  const outbox = new Outbox({ scope, unsent: new UnsentStore() }, roomId, deliver, () => take([]));
  /** @type {Wire.Message[]} */
  let held = [];

  /** @param {Wire.Message[]} fetched oldest first @param {Wire.Message[]} heard */
  function take(fetched, heard = []) {
    const all = new Map([...fetched, ...held, ...heard].map((message) => [message.id, message]));
    held = [...all.values()].map((wire, at) => (wire.seq === at + 1 ? wire : { ...wire, seq: at + 1 }));
    outbox.dropArrived(held, me, 0);
    const sent = held.map((wire) =>
      plain(wire, profile(wire.username).getSnapshot(), { key: outbox.keys.get(wire.id) }),
    );
    live.set({
      status: "ready",
      messages: [...sent, ...outbox.entries.map((entry) => pending(entry, own.getSnapshot()))],
    });
  }

  /** @param {import("../../client/sending/outbox.js").Entry} entry */
  async function deliver({ unsent: { text, key } }) {
    const { message } = await chat.call("sendEphemeralMessage", { roomId, content: text, clientId: key });
    take([], [message]);
    return message;
  }

  const room = Object.assign(live, {
    id: roomId,
    send: (/** @type {string} */ text) => outbox.send({ key: newKey(), text, timestamp: Date.now() }),
    retry: outbox.retry.bind(outbox),
    discard: outbox.discard.bind(outbox),
    setTyping() {},
    // Nothing that is typed here is stored.
    getDraft: () => ({ text: "", mentions: [] }),
    setDraft() {},
  });
  const parts = {
    room: () => room,
    profile,
    session: new Store({ username: me, ended: null }),
    connection: chat.connection,
    config: async () => ({ ...config, limits: { ...config.limits, messageLength: 1000 } }),
  };
  return { take, chat: /** @type {Chat} */ (/** @type {unknown} */ (parts)) };
}
