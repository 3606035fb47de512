// Importing this defines <chat-room> and <chat-inbox>. On a server, or a second time, it does nothing.

import { ChatInbox } from "./chat-inbox.js";
import { ChatRoom } from "./chat-room.js";

export { STRINGS as strings } from "./strings.js";
export { ChatInbox, ChatRoom };

for (const [name, element] of Object.entries({ "chat-room": ChatRoom, "chat-inbox": ChatInbox }))
  if (globalThis.customElements && !customElements.get(name)) customElements.define(name, element);
