// The page's one client, and what every view needs to know.

import { createChat } from "../client/index.js";
import { Realtime } from "../realtime.js";

/** @import { Wire } from "../client/types.js" */
/** @typedef {Required<Wire.Config>} Config */

export const chat = createChat({
  url: new URL("api/chat-rooms", location.href),
  connect: (...parts) => new Realtime(...parts),
  storage: localStorage,
  inboxLimit: 50,
  push: { worker: "push-worker.js", url: "./#room/{roomId}" },
});

export const me = () => chat.session.getSnapshot().username;

/** @param {Wire.Room} room */
export const kindOf = (room) => room.type ?? "public";
