// A public room, private room or group in the main pane.

import { plainText } from "./api.js";
import { button, byId, inWords } from "./dom.js";
import * as pane from "./pane.js";
import { kindOf, titleOf } from "./rooms.js";

/**
 * @import { Room } from "./api.js"
 * @import { Rooms } from "./rooms.js"
 * @typedef {{ admin: string, ryo: boolean }} Config
 */

const MENTIONS_RYO = /(^|\s)@ryo(?![\w-])/i;

/** @param {Rooms} rooms @param {Room} room @param {Config} config */
export function showRoom(rooms, room, config) {
  const { api, me } = rooms;
  const roomId = room.id;
  const timeline = rooms.timeline(roomId);
  const isAdmin = me === config.admin;
  pane.showConversation(
    {
      timeline,
      me,
      placeholder: `Message ${titleOf(room, me)}${config.ryo ? ", or ask @ryo" : ""}`,
      loadOlder: () => timeline.loadOlder(rooms.reader(roomId)),
      async send({ text, clientId }) {
        const { message } = await api.post("sendMessage", { roomId, username: me, content: text, clientId });
        if (MENTIONS_RYO.test(text)) askRyo(rooms, roomId, text, config);
        return message;
      },
      remove: isAdmin ? ({ id }) => remove(id) : undefined,
    },
    ...actions(rooms, room, isAdmin),
  );

  /** @param {string} messageId */
  async function remove(messageId) {
    await api.delete("deleteMessage", { roomId, messageId });
    timeline.remove(messageId);
    pane.render();
  }
}

/** @param {Room} room @param {string | undefined} me */
export function showHeading(room, me) {
  const kind = {
    public: "Public room",
    private: "Private room",
    group: room.locked ? "Locked group" : "Open group",
  };
  pane.setHeading(titleOf(room, me), `${kind[kindOf(room)]} · ${room.userCount} here`);
}

/** @param {Rooms} rooms @param {Room} room @param {boolean} isAdmin */
function actions(rooms, room, isAdmin) {
  const { api, me } = rooms;
  const roomId = room.id;
  /** @param {string} label @param {string} question @param {() => Promise<unknown>} call */
  const ending = (label, question, call) => {
    const run = async () => {
      await call();
      rooms.drop(roomId);
      location.hash = "";
    };
    return button(label, () => confirm(question) && pane.tryInRoom(run), "danger");
  };
  const leave = ending("Leave", "Leave this room?", () => api.post("leaveRoom", { roomId, username: me }));
  const remove = ending("Delete room", "Delete this room and its messages?", () =>
    api.delete("deleteRoom", { roomId }),
  );
  const members = button("Members", () =>
    pane.tryInRoom(async () => {
      byId("activity").textContent =
        `Members: ${(await api.get("getRoomMembers", { roomId })).members.join(", ")}`;
    }),
  );
  return { public: isAdmin ? [remove] : [], private: [leave], group: [members, leave, remove] }[kindOf(room)];
}

/** @param {Rooms} rooms @param {string} roomId @param {string} prompt @param {Config} config */
async function askRyo(rooms, roomId, prompt, config) {
  const say = (/** @type {string} */ text) => {
    if (rooms.openId === roomId) byId("activity").textContent = text;
  };
  if (!config.ryo) return void say("Ryo cannot answer: this server has no Gemini key.");
  const timeline = rooms.timeline(roomId);
  const recentMessages = timeline.messages
    .slice(-20)
    .map((m) => `${m.username}: ${plainText(m)}`)
    .join("\n");
  const systemState = { chatRoomContext: { recentMessages } };
  say("Ryo is thinking…");
  try {
    timeline.add((await rooms.api.post("generateRyoReply", { roomId, prompt, systemState })).message);
    say("");
    pane.render();
  } catch (error) {
    say(`Ryo could not answer. ${inWords(error)}`);
  }
}
