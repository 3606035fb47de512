// Lists the elements by name, without defining them.

import { ChatInbox } from "./chat-inbox.js";
import { ChatRoom } from "./chat-room.js";
import { ChatUnread } from "./chat-unread.js";

/** @type {Record<string, typeof import("./base.js").ChatElement>} */
export const ELEMENTS = { "chat-room": ChatRoom, "chat-inbox": ChatInbox, "chat-unread": ChatUnread };
