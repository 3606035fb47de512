import type { Chat, ChatError, InboxRoom, Message } from "../types.js";
import type { STRINGS } from "./strings.js";

/** An app can replace any of the English strings, and for any error code a text to show in place of the server's. */
export type Strings = Partial<Record<keyof typeof STRINGS | `error.${ChatError["code"]}`, Wording>>;

/** This is a text, or one for each plural form of its `{count}`. */
export type Wording = string | ({ other: string } & Partial<Record<Intl.LDMLPluralRule, string>>);

/** These are the English strings. `{name}` and the like are filled in. */
export const strings: Readonly<typeof STRINGS>;

/** The `hide` attribute can list these. An inbox has only `search` and `notify`. */
export type Feature =
  "block" | "report" | "reactions" | "replies" | "edit" | "files" | "search" | "notify" | "receipts" | "pins";

export interface SharedProperties {
  chat?: Chat | null;
  /** This mirrors the attribute `room-id`. In an inbox, it is the room that is shown as open. */
  roomId?: string | null;
  strings?: Strings | null;
}

export interface RoomProperties extends SharedProperties {
  /** This mirrors the attribute `message-id`. The room marks this message, and goes to it each time that this is set. */
  messageId?: string | null;
  /** Draws a message's `data` below its text. A string is shown as text. */
  renderData?:
    | ((data: Readonly<Record<string, any>>, message: Message) => Node | string | null | undefined)
    | null;
}

/** It has a `messageId` if a search result was chosen. It lacks `room` if a waiting message was, during an outage. */
export type RoomSelectEvent = CustomEvent<{ roomId: string; room?: InboxRoom; messageId?: string }>;
export type MessageSentEvent = CustomEvent<{ roomId: string; text: string }>;

export interface ChatRoom extends HTMLElement, RoomProperties {}
export const ChatRoom: new () => ChatRoom;

export interface ChatInbox extends HTMLElement, SharedProperties {}
export const ChatInbox: new () => ChatInbox;

export interface ChatUnread extends HTMLElement, Omit<SharedProperties, "roomId"> {}
export const ChatUnread: new () => ChatUnread;

declare global {
  interface HTMLElementTagNameMap {
    "chat-room": ChatRoom;
    "chat-inbox": ChatInbox;
    "chat-unread": ChatUnread;
  }
  interface HTMLElementEventMap {
    "room-select": RoomSelectEvent;
    "message-sent": MessageSentEvent;
  }
}
