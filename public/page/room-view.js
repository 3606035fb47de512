// What the page adds to a <chat-room>: presence, a line about the room, its settings, and asking Ryo.

import { aboutRoom } from "./about-room.js";
import { signIn } from "./account-dialogs.js";
import { isBarredFrom } from "./barred.js";
import { chat, config, isAdmin, kindOf, me, privateRoomName } from "./chat.js";
import { counted, duration, fill, h, inWords } from "./dom.js";
import * as pane from "./pane.js";
import { forEachSession } from "./session.js";
import { aboutChannel } from "./team/about-channel.js";
import { allChannels, offerToJoin } from "./team/channels.js";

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
    if (details?.channel) aboutChannel(room);
    else if (details) aboutRoom(details);
  }
  const about = h(
    "button",
    "round",
    { slot: "actions", "aria-label": "About this room", hidden: "", onclick },
    "⋯",
  );
  const signInButton = h("button", "primary", { slot: "sign-in", onclick: signIn }, "Sign in");
  const show = () => pane.showRoom(chat, roomId, detail, about, !me() && signInButton, !me() && title);
  show();
  let hasEntered = false;
  const stop = room.subscribe(({ details }) => {
    detail.slot = details?.channel ? "" : "detail"; // With that slot empty, the element shows the topic.
    fill(detail, details && describe(details));
    about.hidden = !details || (kindOf(details) === "public" && !isAdmin());
    if (!details || !me() || hasEntered || details.type === "managed") return;
    const move = { previousRoomId: presentIn, nextRoomId: roomId };
    [hasEntered, presentIn] = [true, roomId];
    pane.attempt(() => chat.call("switchRoom", move));
  });
  scope.add(stop);
  if (me()) explainAbsence(scope, room, show);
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

/**
 * Says why a room cannot be opened, where the page knows more than the element does.
 * @param {Scope} scope @param {Room} room @param {() => void} showAgain once the user has been let in
 */
function explainAbsence(scope, room, showAgain) {
  let isGone = false;
  async function explain() {
    const [isBarred, channels] = await Promise.all([
      isBarredFrom(room.id),
      config.features.channels ? allChannels().catch(() => []) : [],
    ]);
    if (!scope.isOpen || !isGone) return;
    const channel = channels.find(({ id, joined }) => id === room.id && !joined);
    if (channel) offerToJoin(channel);
    if (isBarred)
      pane.showNotice("You are barred from this group", "Its creator or the admin can lift the bar.");
  }
  const stop = room.subscribe(({ status }) => {
    if (isGone === (status === "gone")) return;
    isGone = !isGone;
    if (isGone) explain();
    else showAgain();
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
        : `${privateRoomName()} · ${members}`,
    group: `${room.locked ? "Locked" : "Open"} group · messages go after ${duration(config.limits.groupMessageSeconds)}`,
    managed: members,
  }[kindOf(room)];
}

/** @param {Scope} scope @param {Room} room @param {string} prompt */
async function askRyo(scope, room, prompt) {
  /** @param {string} text @param {number} [ms] */
  const say = (text, ms) => scope.isOpen && pane.mention(text, ms);
  // In a team with no AI, "@ryo" is a mention of the owner like any other.
  if (!config.ryo && config.features.team) return;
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
