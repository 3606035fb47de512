import { useMemo, useSyncExternalStore } from "react";
import { LOADING_INBOX } from "./inbox.js";
import { LOADING_ROOM } from "./room.js";

/** @type {typeof import("./react-types.js").useRoom} */
export function useRoom(chat, id) {
  const room = chat.room(id);
  const state = useSyncExternalStore(room.subscribe, room.getSnapshot, () => LOADING_ROOM);
  return useMemo(() => ({ ...state, room }), [state, room]);
}

/** @type {typeof import("./react-types.js").useInbox} */
export function useInbox({ inbox }) {
  return useSyncExternalStore(inbox.subscribe, inbox.getSnapshot, () => LOADING_INBOX);
}
