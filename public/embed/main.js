// This is the source of /embed.js. It makes one client for the page, which every element on it gets.

import { ELEMENTS } from "../client/elements/all.js";
import { LOADERS } from "../client/elements/languages.js";
import { createChat } from "../client/index.js";
import { boxedFormats } from "../client/sending/location.js";
import { Realtime } from "../realtime.js";
import { AppUser } from "./app-user.js";

/** @import { RoomSelectEvent } from "../client/elements/types.js" */

const TAPPED = "#chat-room=";

/** @param {HTMLScriptElement} script */
function start({ src, dataset: { tokenUrl, pushWorker, pushUrl = `${TAPPED}{roomId}` } }) {
  const beside = (/** @type {string} */ path) => new URL(path, src).href;
  const chat = createChat({
    url: beside("api/chat-rooms"),
    connect: (...parts) => new Realtime(...parts),
    inboxLimit: 50,
    push: pushWorker ? { worker: pushWorker, url: pushUrl } : undefined,
  });
  Object.assign(window, { chatRooms: { chat } });
  // A classic script from another origin cannot import by a relative address.
  for (const code of LOADERS.keys())
    LOADERS.set(code, () => import(beside(`client/elements/languages/${code}.js`)));
  boxedFormats.load = () => import(beside("client/sending/boxed-location.js"));

  const user = tokenUrl ? new AppUser(chat, new URL(tokenUrl, document.baseURI)) : undefined;
  for (const [name, Element] of Object.entries(ELEMENTS)) {
    class WithChat extends Element {
      connectedCallback() {
        super.connectedCallback();
        user?.askIfSignedOut();
        Promise.resolve(user?.known).then(() => {
          if (this.chat === undefined) this.chat = chat;
          openTapped();
        });
      }
    }
    if (!customElements.get(name)) customElements.define(name, WithChat);
  }
  document.addEventListener("room-select", /** @type {EventListener} */ (openBeside));
  addEventListener("hashchange", openTapped);
}

/** Opens the conversation in the <chat-room> that shares the closest ancestor with the inbox. @param {RoomSelectEvent} event */
function openBeside(event) {
  const ancestors = /** @type {Partial<ParentNode>[]} */ (event.composedPath());
  const room = ancestors.map((each) => each.querySelector?.("chat-room")).find(Boolean);
  if (room) Object.assign(room, { roomId: event.detail.roomId, messageId: event.detail.messageId });
}

/** Opens the room of a tapped notification. Its id is taken out of the address, so that a second tap is a change too. */
function openTapped() {
  const room = location.hash.startsWith(TAPPED) && document.querySelector("chat-room");
  if (!room) return;
  const roomId = location.hash.slice(TAPPED.length);
  history.replaceState(history.state, "", location.href.split("#")[0]);
  Object.assign(room, { roomId, messageId: null });
  for (const inbox of document.querySelectorAll("chat-inbox")) inbox.roomId = roomId;
}

// Turbo and htmx run the script again when it comes with a new page.
if (!("chatRooms" in window)) start(/** @type {HTMLScriptElement} */ (document.currentScript));
