import type { Chat, InboxState, Room, RoomState, SessionState } from "./types.js";

/** Gives the room's state, with the room itself for its methods. On the server it is the loading state. */
export function useRoom(chat: Chat, id: string): RoomState & { readonly room: Room };
/** Without an id, it stays in the loading state and has no room. */
export function useRoom(
  chat: Chat,
  id: string | null | undefined,
): RoomState & { readonly room: Room | undefined };

/** On the server nobody is signed in. */
export function useSession(chat: Chat): SessionState;

export function useInbox(chat: Chat): InboxState;
