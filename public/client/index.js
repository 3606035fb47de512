// Puts the parts together. types.d.ts describes what an app gets.

import { sender } from "./http.js";
import { Hub, MISSED } from "./hub.js";
import { impliedBy } from "./implied.js";
import { createInbox } from "./inbox.js";
import { withPusherJs } from "./pusher.js";
import { createRoom } from "./room.js";
import { saved } from "./saved.js";
import { Scope } from "./scope.js";
import { Session } from "./session.js";

export { ChatError } from "./http.js";

/** @import { Unsent } from "./outbox.js" */
/** @import { Call, Chat, Options } from "./types.js" */
/**
 * @typedef {object} Context
 * @property {Scope} scope of the present session
 * @property {Session} session
 * @property {Hub} hub
 * @property {Call} call
 * @property {Chat["config"]} connected opens the socket, if it is not open
 * @property {(roomId: string) => Unsent[]} unsent
 * @property {(roomId: string, unsent: Unsent[]) => void} keepUnsent
 */

/** @param {Options} options @returns {Chat} */
export function createChat(options) {
  const [life, hub] = [new Scope(), new Hub()];
  const send = sender(options, life);
  const session = new Session(send, options.storage, restart);
  const connect = options.connect ?? (options.Pusher && withPusherJs(options.Pusher));
  /** @type {Map<string, ReturnType<typeof createRoom>>} */
  const rooms = new Map();
  /** @type {ReturnType<Chat["config"]> | undefined} */
  let fetchedConfig;
  /** @type {Scope | undefined} The session that `connected` last saw. */
  let connectedFor;

  const unsent = () => saved(options.storage, `unsent:${session.username}`);
  /** @type {Context} */
  const context = {
    scope: life.child(),
    session,
    hub,
    connected,
    async call(action, ...rest) {
      const answer = await session.call(action, ...rest);
      const event = impliedBy(action, rest[0], answer);
      if (event) hub.emit(...event);
      return answer;
    },
    unsent: (roomId) => unsent().read()?.[roomId] ?? [],
    keepUnsent(roomId, entries) {
      const { [roomId]: _, ...others } = unsent().read() ?? {};
      const all = entries.length ? { ...others, [roomId]: entries } : others;
      if (session.username) unsent().write(Object.keys(all).length ? all : null);
    },
  };
  const { inbox, restart: restartInbox } = createInbox(context);

  function config() {
    fetchedConfig ??= send("getConfig").catch((error) => {
      fetchedConfig = undefined;
      throw error;
    });
    return fetchedConfig;
  }

  async function connected() {
    const settings = await config();
    if (!life.isOpen) return settings;
    if (connect && !hub.socket) open(connect, settings.pusher);
    if (connectedFor !== context.scope) {
      connectedFor = context.scope;
      followSession(settings.access);
    }
    return settings;
  }

  /** @param {NonNullable<Options["connect"]>} connect @param {import("./types.js").Wire.PusherOptions} pusher */
  function open(connect, pusher) {
    hub.connection.set({ status: "connecting" });
    const socket = connect(
      pusher,
      (socket_id, channel_name) => session.call("pusherAuth", { socket_id, channel_name }),
      (isLive, isFinal) =>
        life.isOpen && hub.connection.set({ status: isLive ? "live" : isFinal ? "failed" : "connecting" }),
    );
    hub.attach(socket);
    life.add(() => socket.close());
  }

  /** @param {string} access */
  function followSession(access) {
    const { scope } = context;
    const missed = () => globalThis.document?.hidden || hub.emit(MISSED, null);
    for (const [target, event] of /** @type {const} */ ([
      [globalThis.document, "visibilitychange"],
      [globalThis, "online"],
    ])) {
      target?.addEventListener?.(event, missed);
      scope.add(() => target?.removeEventListener?.(event, missed));
    }
    if (!session.username) return;
    hub.want(scope, `private-chats-${session.username}`);
    if (access === "syaos") hub.want(scope, `chats-${session.username}`);
    hub.hear(scope, (event, data) => event === "session-ended" && session.end(data.reason));
    for (const roomId of Object.keys(unsent().read() ?? {})) room(roomId);
  }

  function restart() {
    context.scope.close();
    context.scope = life.child();
    restartInbox();
    for (const each of rooms.values()) each.restart();
  }

  /** @param {string} id */
  function room(id) {
    const known = rooms.get(id) ?? createRoom(context, id);
    rooms.set(id, known);
    return known.room;
  }

  return {
    signUp: (credentials) => session.signUp(credentials),
    signIn: (credentials) => session.signIn(credentials),
    signOut: () => session.signOut(),
    session: session.store,
    connection: hub.connection,
    inbox,
    room,
    call: context.call,
    config,
    listen(channel, listener) {
      const scope = life.child();
      hub.want(scope, channel);
      hub.hear(scope, (event, data, from) => from === channel && event !== MISSED && listener(event, data));
      connected().catch((error) => scope.isOpen && listener("pusher:subscription_error", error));
      return () => scope.close();
    },
    close: () => life.close(),
  };
}
