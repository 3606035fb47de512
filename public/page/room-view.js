// What the page adds to a <chat-room>: presence, a line about the room, its settings, and asking Ryo.

import { aboutRoom } from "./about-room.js";
import { signIn } from "./account-dialogs.js";
import { chat, kindOf, me } from "./chat.js";
import { duration, fill, h, inWords } from "./dom.js";
import * as pane from "./pane.js";

/** @import { Config } from "./chat.js" */
/** @import { Scope } from "../client/base/scope.js" */
/** @import { Room, Wire } from "../client/types.js" */

const MENTIONS_RYO = /(^|\s)@ryo(?![\w-])/i;

/** @type {string | undefined} */
let presentIn;

/** @param {Scope} scope @param {string} roomId @param {Config} config */
export function showRoom(scope, roomId, config) {
  const room = chat.room(roomId);
  const [title, detail] = [h("span", "", { slot: "title" }), h("span", "", { slot: "detail" })];
  const onclick = () => pane.attempt(() => aboutRoom(roomId, config));
  const about = h(
    "button",
    "round",
    { slot: "actions", "aria-label": "About this room", hidden: "", onclick },
    "⋯",
  );
  const way = h("button", "primary", { slot: "sign-in", onclick: signIn }, "Sign in");
  pane.showRoom(chat, roomId, detail, about, !me() && way, !me() && title);
  let hasEntered = false;
  const stop = room.subscribe(({ details }) => {
    fill(detail, details && describe(details, config));
    about.hidden = !details || (kindOf(details) === "public" && me() !== config.admin);
    if (!details || !me() || hasEntered || details.type === "managed") return;
    const move = { previousRoomId: presentIn, nextRoomId: roomId };
    [hasEntered, presentIn] = [true, roomId];
    pane.attempt(() => chat.call("switchRoom", move));
  });
  scope.add(stop);
  // Someone who is signed out has a room's name only from the list.
  const name = () => chat.inbox.getSnapshot().rooms.find(({ id }) => id === roomId)?.name;
  scope.add(chat.inbox.subscribe(() => fill(title, name() && `#${name()}`)));
  scope.listen(
    pane.element,
    "message-sent",
    ({ detail: { text } }) => MENTIONS_RYO.test(text) && askRyo(scope, room, text, config),
  );
}

chat.session.subscribe(() => {
  presentIn = undefined;
});

/** @param {Wire.Room} room @param {Config} config */
function describe(room, config) {
  const members = `${room.memberCount ?? room.members?.length} members`;
  return {
    public: `Public room · ${room.userCount} here today`,
    private:
      config.access === "strict"
        ? `Private room · ${members}`
        : `${members} · anyone can read it on this server`,
    group: `${room.locked ? "Locked" : "Open"} group · messages go after ${duration(config.limits.groupMessageSeconds)}`,
    managed: members,
  }[kindOf(room)];
}

/** @param {Scope} scope @param {Room} room @param {string} prompt @param {Config} config */
async function askRyo(scope, room, prompt, config) {
  /** @param {string} text @param {number} [ms] */
  const say = (text, ms) => scope.isOpen && pane.mention(text, ms);
  if (!config.ryo) return say("Ryo cannot answer: this server has no Gemini key.");
  const recent = room.getSnapshot().messages.slice(-20);
  const recentMessages = recent.map(({ username, text }) => `${username}: ${text}`).join("\n");
  say("Ryo is thinking…", 20_000);
  try {
    await chat.call("generateRyoReply", {
      roomId: room.id,
      prompt,
      systemState: { chatRoomContext: { recentMessages } },
    });
    say("");
  } catch (error) {
    say(`Ryo could not answer. ${inWords(error)}`);
  }
}
