// What the page adds to a <chat-room>: presence, a line about the room, its settings, and asking Ryo.

import { aboutRoom } from "./about-room.js";
import { signIn } from "./account-dialogs.js";
import { isBarredFrom } from "./barred.js";
import { chat, config, isAdmin, kindOf, me } from "./chat.js";
import { counted, duration, fill, h, inWords } from "./dom.js";
import * as pane from "./pane.js";
import { forEachSession } from "./session.js";

/** @import { Scope } from "../client/base/scope.js" */
/** @import { Room, Wire } from "../client/types.js" */

const MENTIONS_RYO = /(^|\s)@ryo(?![\w-])/i;

/** @type {string | undefined} */
let presentIn;

/** @param {Scope} scope @param {string} roomId */
export function showRoom(scope, roomId) {
  const room = chat.room(roomId);
  const [title, detail] = [h("span", "", { slot: "title" }), h("span", "", { slot: "detail" })];
  function onclick() {
    const { details } = room.getSnapshot();
    if (details) aboutRoom(details);
  }
  const about = h(
    "button",
    "round",
    { slot: "actions", "aria-label": "About this room", hidden: "", onclick },
    "⋯",
  );
  const signInButton = h("button", "primary", { slot: "sign-in", onclick: signIn }, "Sign in");
  pane.showRoom(chat, roomId, detail, about, !me() && signInButton, !me() && title);
  let hasEntered = false;
  const stop = room.subscribe(({ details }) => {
    fill(detail, details && describe(details));
    about.hidden = !details || (kindOf(details) === "public" && !isAdmin());
    if (!details || !me() || hasEntered || details.type === "managed") return;
    const move = { previousRoomId: presentIn, nextRoomId: roomId };
    [hasEntered, presentIn] = [true, roomId];
    pane.attempt(() => chat.call("switchRoom", move));
  });
  scope.add(stop);
  explainAbsence(scope, room);
  // Someone who is signed out has a room's name only from the list.
  const name = () => chat.inbox.getSnapshot().rooms.find(({ id }) => id === roomId)?.name;
  scope.add(chat.inbox.subscribe(() => fill(title, name() && `#${name()}`)));
  scope.listen(
    pane.element,
    "message-sent",
    ({ detail: { text } }) => MENTIONS_RYO.test(text) && askRyo(scope, room, text),
  );
}

forEachSession(() => {
  presentIn = undefined;
});

/** Says why a room cannot be opened, where the page knows more than the element does. @param {Scope} scope @param {Room} room */
function explainAbsence(scope, room) {
  let wasGone = false;
  const stop = room.subscribe(async ({ status }) => {
    const hasJustGone = status === "gone" && !wasGone;
    wasGone = status === "gone";
    if (hasJustGone && me() && (await isBarredFrom(room.id)) && scope.isOpen)
      pane.showNotice("You are barred from this group", "Its creator or the admin can lift the bar.");
  });
  scope.add(stop);
}

/** @param {Wire.Room} room */
function describe(room) {
  const members = counted(room.memberCount ?? room.members?.length ?? 0, "member");
  return {
    public: `Public room · ${room.userCount} here today`,
    private:
      config.access === "syaos"
        ? `${members} · anyone can read it on this server`
        : `Private room · ${members}`,
    group: `${room.locked ? "Locked" : "Open"} group · messages go after ${duration(config.limits.groupMessageSeconds)}`,
    managed: members,
  }[kindOf(room)];
}

/** @param {Scope} scope @param {Room} room @param {string} prompt */
async function askRyo(scope, room, prompt) {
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
