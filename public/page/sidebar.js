// Around the inbox: the state of the connection, the self-destructing rooms, and the count in the tab's title.

import { unreadIn } from "../client/rooms/inbox-rows.js";
import { chat } from "./chat.js";
import { byId, fill, h } from "./dom.js";
import * as pane from "./pane.js";
import { secretRooms } from "./secret-rooms.js";

/** @import { ChatInbox } from "../client/elements/types.js" */

const CONNECTION = {
  idle: "",
  connecting: "Connecting…",
  live: "Live",
  failed: "Not live. Reload to try again.",
};

export const inbox = /** @type {ChatInbox} */ (byId("inbox"));

export function showSecretRooms() {
  const links = secretRooms.getSnapshot().seats.map(({ id, endsAt }) => {
    const [href, until] = [`#secret/${id}`, new Date(endsAt).toLocaleTimeString([], { timeStyle: "short" })];
    return h(
      "a",
      "",
      { href, "aria-current": `${href === location.hash}` },
      `Self-destructing, until ${until}`,
    );
  });
  fill(byId("secret-rooms"), ...links);
}

export function startSidebar() {
  inbox.chat = chat;
  inbox.addEventListener("room-select", ({ detail: { roomId, messageId } }) => {
    const hash = messageId ? `#room/${roomId}/${messageId}` : `#room/${roomId}`;
    if (hash === location.hash) pane.element.messageId = messageId;
    else location.hash = hash;
  });
  secretRooms.subscribe(showSecretRooms);
  chat.inbox.subscribe(({ rooms }) => {
    const total = unreadIn(rooms);
    document.title = total ? `(${total}) Chat rooms` : "Chat rooms";
  });
  chat.connection.subscribe(({ status }) => {
    fill(byId("connection"), CONNECTION[status]).className = status;
  });
  byId("new-menu").onclick = () => byId("new-menu").hidePopover();
}
