// The page's one client, and what every view needs to know.

import { slot } from "../client/base/saved.js";
import { createChat } from "../client/index.js";
import { Realtime } from "../realtime.js";

/** @import { Wire } from "../client/types.js" */

export const chat = createChat({
  url: new URL("api/chat-rooms", location.href),
  connect: (...parts) => new Realtime(...parts),
  storage: localStorage,
  inboxLimit: 50,
  push: { worker: "push-worker.js", url: "./#room/{roomId}" },
});

/** The page shows no view until `loadConfig` or `recallConfig` has filled this in. */
export const config = /** @type {Required<Wire.Config>} */ ({});

const lastConfig = slot(localStorage, `chat-rooms:${location.pathname}:config`);

export async function loadConfig() {
  lastConfig.write(Object.assign(config, await chat.config()));
}

/** Takes the settings of the last visit, and says whether there were any. */
export const recallConfig = () => "features" in Object.assign(config, lastConfig.read());

export const me = () => chat.session.getSnapshot().username;

export const isAdmin = () => me() === config.admin || Boolean(chat.profile(me() ?? "").getSnapshot().admin);

/** Where people join by invitation, the server tells someone who is signed out nothing. */
export const isAtDoor = () => config.signUp === "invite" && !me();

/** An imported direct conversation is a managed room, but people use it as a private one. @param {Wire.Room} room */
export const kindOf = (room) => (room.direct ? "private" : (room.type ?? "public"));

/** People who talk in channels know a private room by another name. */
export const privateRoomName = () => (config.features.channels ? "Direct message" : "Private room");

/** @param {{ id: string }} room */
export function enter({ id }) {
  location.hash = `room/${id}`;
}
