// A public room, private room or group in the main pane.

import { chat, kindOf, me, titleOf } from "./chat.js";
import { showConversation } from "./conversation.js";
import { button, duration, inWords } from "./dom.js";
import { showMessageActions } from "./message-dialog.js";
import * as pane from "./pane.js";

/** @import { Config } from "./chat.js" */
/** @import { Scope } from "./client/scope.js" */
/** @import { Room, Wire } from "./client/types.js" */

const MENTIONS_RYO = /(^|\s)@ryo(?![\w-])/i;

/** @param {Scope} scope @param {Wire.Room} details @param {Config} config */
export function showRoom(scope, details, config) {
  const [room, kind] = [chat.room(details.id), kindOf(details)];
  let mayModerate = me() === config.admin;
  showConversation(scope, {
    id: room.id,
    me: me(),
    placeholder: `Message ${titleOf(details)}${config.ryo ? ", or ask @ryo" : ""}`,
    maxLength: config.limits.messageLength,
    live: room,
    outbox: room,
    room,
    showActions: me() ? (message) => showMessageActions(room, message, mayModerate) : undefined,
    async send(text, replyTo) {
      if ((await room.send(text, { replyTo })) && MENTIONS_RYO.test(text)) askRyo(scope, room, text, config);
    },
  });
  pane.setActions(...actions(details, mayModerate));
  if (kind !== "group") return;
  pane.tryInRoom(async () => {
    const { creator } = await chat.call("getRoomMembers", { roomId: room.id });
    if (mayModerate || creator !== me() || !scope.isOpen) return;
    mayModerate = true;
    pane.setActions(...actions(details, mayModerate));
  });
}

/** @param {Wire.Room} room @param {Config} config */
export function showHeading(room, config) {
  const here = `${room.userCount} here today`;
  const members = `${room.members?.length} members`;
  const detail = {
    public: `Public room · ${here}`,
    private:
      config.access === "strict"
        ? `Private room · ${members}`
        : `${members} · anyone can read it on this server`,
    managed: `${room.memberCount} members`,
    group: `${room.locked ? "Locked" : "Open"} group · messages go after ${duration(config.limits.groupMessageSeconds)}`,
  };
  pane.setHeading(titleOf(room), detail[kindOf(room)]);
}

/** @param {Wire.Room} details @param {boolean} mayDelete */
function actions(details, mayDelete) {
  const [roomId, kind] = [details.id, kindOf(details)];
  const listMembers = async () => (await chat.call("getRoomMembers", { roomId })).members;

  async function leave() {
    const others = (await listMembers()).filter((name) => name !== me());
    const isLast = others.length < (kind === "private" ? 2 : 1);
    const warning = `Leaving deletes this room and all of its messages${others.length ? `, for ${others[0]} too` : ""}.`;
    if (!confirm(isLast ? `${warning} Leave?` : "Leave this room?")) return;
    await chat.call("leaveRoom", { roomId, username: me() ?? "" });
    location.hash = "";
  }

  async function remove() {
    if (!confirm("Delete this room and its messages, for everyone?")) return;
    await chat.call("deleteRoom", { roomId });
    location.hash = "";
  }

  const showMembers = async () => pane.mention(`Members: ${(await listMembers()).join(", ")}`, 30_000);
  return [
    kind === "group" && button("Members", () => pane.tryInRoom(showMembers)),
    kind !== "public" && button("Leave", () => pane.tryInRoom(leave), "danger"),
    kind !== "private" && mayDelete && button("Delete room", () => pane.tryInRoom(remove), "danger"),
  ];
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
