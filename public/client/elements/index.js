// Importing this defines the elements. On a server, or a second time, it does nothing.

import { ELEMENTS } from "./all.js";

export { ChatInbox } from "./chat-inbox.js";
export { ChatRoom } from "./chat-room.js";
export { ChatUnread } from "./chat-unread.js";
export { STRINGS as strings } from "./strings.js";

for (const [name, element] of Object.entries(ELEMENTS))
  if (globalThis.customElements && !customElements.get(name)) customElements.define(name, element);
