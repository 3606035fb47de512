import { useMemo, useSyncExternalStore } from "react";
import { LOADING_INBOX } from "./rooms/inbox.js";
import { LOADING_ROOM } from "./rooms/room.js";

/** @import { Chat, SessionState } from "./types.js" */

const NO_ROOM = { subscribe: () => () => {}, getSnapshot: () => LOADING_ROOM };
/** @type {SessionState} */
const SIGNED_OUT = { username: null, ended: null };

/** @param {Chat} chat @param {string | null | undefined} id */
export function useRoom(chat, id) {
  const room = id ? chat.room(id) : undefined;
  const { subscribe, getSnapshot } = room ?? NO_ROOM;
  const state = useSyncExternalStore(subscribe, getSnapshot, NO_ROOM.getSnapshot);
  return useMemo(() => ({ ...state, room }), [state, room]);
}

/** @type {typeof import("./react-types.js").useSession} */
export function useSession({ session }) {
  return useSyncExternalStore(session.subscribe, session.getSnapshot, () => SIGNED_OUT);
}

/** @type {typeof import("./react-types.js").useInbox} */
export function useInbox({ inbox }) {
  return useSyncExternalStore(inbox.subscribe, inbox.getSnapshot, () => LOADING_INBOX);
}
