// The source of /embed.js: one client for the page, which every element on it gets.

import { ELEMENTS } from "../client/elements/all.js";
import { LOADERS } from "../client/elements/languages.js";
import { createChat } from "../client/index.js";
import { Realtime } from "../realtime.js";
import { signInFrom } from "./sign-in.js";

/** @import { RoomSelectEvent } from "../client/elements/types.js" */

/** @param {HTMLScriptElement} script */
function start({ src, dataset: { tokenUrl } }) {
  const beside = (/** @type {string} */ path) => new URL(path, src).href;
  const chat = createChat({
    url: beside("api/chat-rooms"),
    connect: (...parts) => new Realtime(...parts),
    inboxLimit: 50,
  });
  Object.assign(window, { chatRooms: { chat } });
  // A classic script from another origin cannot import by a relative address.
  for (const code of LOADERS.keys())
    LOADERS.set(code, () => import(beside(`client/elements/languages/${code}.js`)));

  const settled = tokenUrl ? signInFrom(chat, new URL(tokenUrl, document.baseURI)) : async () => {};
  settled(); // so that the request is out while the elements are made
  for (const [name, Element] of Object.entries(ELEMENTS)) {
    class WithChat extends Element {
      connectedCallback() {
        super.connectedCallback();
        settled().then(() => {
          if (this.chat === undefined) this.chat = chat;
        });
      }
    }
    if (!customElements.get(name)) customElements.define(name, WithChat);
  }
  document.addEventListener("room-select", /** @type {EventListener} */ (openBeside));
}

/** In the room that shares the closest ancestor with the inbox. @param {RoomSelectEvent} event */
function openBeside(event) {
  const ancestors = /** @type {Partial<ParentNode>[]} */ (event.composedPath());
  const room = ancestors.map((each) => each.querySelector?.("chat-room")).find(Boolean);
  if (room) Object.assign(room, { roomId: event.detail.roomId, messageId: event.detail.messageId });
}

// Turbo and htmx run the script again when it comes with a new page.
if (!("chatRooms" in window)) start(/** @type {HTMLScriptElement} */ (document.currentScript));
