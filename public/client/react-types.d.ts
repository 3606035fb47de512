import type { Chat, InboxState, Room, RoomState } from "./types.js";

/** The room's state, with the room itself for its methods. On the server it is the loading state. */
export function useRoom(chat: Chat, id: string): RoomState & { readonly room: Room };

export function useInbox(chat: Chat): InboxState;
