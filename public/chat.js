// The page's one client, and what every view needs to know.

import { createChat } from "./client/index.js";
import { Store } from "./client/store.js";
import { Realtime } from "./realtime.js";

/** @import { Wire } from "./client/types.js" */
/** @typedef {Required<Wire.Config>} Config */

export const chat = createChat({
  url: new URL("api/chat-rooms", location.href),
  connect: (...parts) => new Realtime(...parts),
  storage: localStorage,
});

export const me = () => chat.session.getSnapshot().username;

export const blocked = new Store({ names: /** @type {string[]} */ ([]) });

export async function loadBlocked() {
  blocked.set({ names: me() ? (await chat.call("getBlocked")).users : [] });
}

/** @param {Wire.Room} room */
export const kindOf = (room) => room.type ?? "public";

/** @param {Wire.Room} room */
export function titleOf(room) {
  if (kindOf(room) === "public") return `#${room.name}`;
  return room.members?.filter((name) => name !== me()).join(", ") || room.name;
}

// Another tab has signed in or out.
addEventListener("storage", ({ key, newValue }) => {
  if (key === "chat-rooms:session" && (JSON.parse(newValue ?? "null")?.username ?? null) !== me())
    location.reload();
});
