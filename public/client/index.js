// Puts the parts together. types.d.ts describes what an app gets.

import { Clock } from "./base/clock.js";
import { sender } from "./base/http.js";
import { refresher } from "./base/refresher.js";
import { browserStorage, Saved } from "./base/saved.js";
import { Scope } from "./base/scope.js";
import { createChecker } from "./live/checker.js";
import { openSocket } from "./live/connection.js";
import { Hub, MISSED } from "./live/hub.js";
import { impliedBy } from "./live/implied.js";
import { withPusherJs } from "./live/pusher.js";
import { createPush } from "./push/device.js";
import { createBlocked } from "./rooms/blocked.js";
import { Drafts } from "./rooms/drafts.js";
import { createInbox } from "./rooms/inbox.js";
import { createProfiles } from "./rooms/profiles.js";
import { createRoom } from "./rooms/room.js";
import { createSearch } from "./rooms/search.js";
import { createUnread } from "./rooms/unread.js";
import { UnsentStore } from "./sending/unsent.js";
import { Session } from "./session/session.js";

export { ChatError } from "./base/http.js";

/** @import { Removal } from "./session/session.js" */
/** @import { Call, Chat, Options } from "./types.js" */
/**
 * @typedef {object} Context The parts share this. The first three properties are replaced with each session.
 * @property {Scope} scope
 * @property {ReturnType<typeof createChecker>} checker
 * @property {UnsentStore} unsent
 * @property {Session} session
 * @property {Hub} hub
 * @property {Clock} clock
 * @property {ReturnType<typeof createBlocked>} blocked
 * @property {ReturnType<typeof createProfiles>} profiles
 * @property {typeof fetch} [fetch]
 * @property {Drafts} drafts
 * @property {Call} call
 * @property {Chat["config"]} connected opens the socket, if it is not open
 */

/** @param {Options} options @returns {Chat} */
export function createChat(options) {
  const [life, hub, clock, saved] = [new Scope(), new Hub(), new Clock(), new Saved(options)];
  // Without the app's storage, a draft still outlasts a reload, and a waiting message outlasts its tab.
  const [forTab, forBrowser] = /** @type {const} */ (["sessionStorage", "localStorage"]).map(
    (name) => new Saved({ url: options.url, storage: options.storage ?? browserStorage(name) }),
  );
  const send = sender(options, life, clock, () => hub.socket?.retry?.());
  const session = new Session(life, send, saved, forBrowser.own("last-user"), restart);
  const connect = options.connect ?? (options.Pusher && withPusherJs(options.Pusher));
  /** @type {Map<string, ReturnType<typeof createRoom>>} */
  const rooms = new Map();
  /** @type {ReturnType<Chat["config"]> | undefined} */
  let fetchedConfig;
  /** @type {Scope | undefined} This is the session that `connected` last saw. */
  let connectedFor;

  /** @type {Call} */
  async function call(action, ...rest) {
    const [{ scope }, fields] = [context, /** @type {any} */ (rest[0])];
    const answer = await session.call(action, ...rest);
    if (!scope.isOpen) return answer;
    if (action === "blockUser") blocked.setBlocked(fields.user.toLowerCase(), fields.blocked);
    if (action === "setProfile") profiles.keepOwn(/** @type {any} */ (answer).profile);
    const event = impliedBy(action, fields, answer);
    if (event) hub.emit(...event);
    return answer;
  }

  function forSession() {
    const scope = life.child();
    const checker = createChecker({ scope, call, hub, session });
    const unsent = new UnsentStore(forBrowser, session.username);
    if (!options.storage) unsent.takeOver(new UnsentStore(forTab, session.username));
    return { scope, checker, unsent };
  }

  const context = /** @type {Context} */ ({
    ...forSession(),
    session,
    hub,
    clock,
    call,
    connected,
    drafts: new Drafts(forTab),
    fetch: options.fetch,
  });
  const blocked = createBlocked(context);
  const profiles = createProfiles(context);
  Object.assign(context, { blocked, profiles });
  const { inbox, restart: restartInbox } = createInbox(context, options.inboxLimit ?? Infinity);
  const { unread, restart: restartUnread } = createUnread(context);
  const { push, restart: restartPush } = createPush(context, life, options, config);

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
    if (connect && !hub.socket) openSocket(life, context, connect, settings);
    if (connectedFor !== context.scope) {
      connectedFor = context.scope;
      followSession(settings.access);
    }
    return settings;
  }

  /** @param {string} access */
  function followSession(access) {
    const { scope } = context;
    scope.listen(globalThis.document, "visibilitychange", () => document.hidden || hub.emit(MISSED, null));
    scope.listen(globalThis, "online", () => hub.emit(MISSED, null));
    if (!session.username) return;
    hub.want(scope, `private-chats-${session.username}`);
    if (access === "syaos") hub.want(scope, `chats-${session.username}`);
    // Hosted Pusher cannot close a socket, so a device whose token has ended must find that out and leave.
    const verifySoon = refresher(
      scope,
      () => session.call("verifyToken"),
      () => {},
      0,
    );
    hub.hear(scope, (event, data) => {
      if (event === "session-ended") session.end(data.reason);
      if (event === "sign-again") verifySoon();
    });
    for (const { roomId } of context.unsent.read().waiting) room(roomId);
  }

  /** @param {string | null} leaver @param {Removal} removal */
  function restart(leaver, removal) {
    context.scope.close();
    if (removal === "everything") context.unsent.forget();
    if (removal !== "nothing") context.drafts.forget((name) => name === leaver);
    if (session.username) context.drafts.forget((name) => name !== session.username);
    Object.assign(context, forSession());
    blocked.restart();
    profiles.restart();
    restartInbox();
    restartUnread();
    restartPush();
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
    async signOut() {
      // The device goes first, while there are credentials to remove it with.
      await Promise.all([push.disable().catch(() => {}), session.signOut()]);
    },
    endSession: () => session.expire(),
    session: session.store,
    connection: hub.connection,
    blocked: { getSnapshot: blocked.store.getSnapshot, subscribe: blocked.store.subscribe },
    profile: profiles.live,
    inbox,
    unread,
    push,
    room,
    search: (q) => createSearch(context, q),
    call,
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
