// A room's members, and barring them, leaving it and deleting it.

import { chat, config, isAdmin, kindOf, me } from "./chat.js";
import { ask, showDialog } from "./dialog.js";
import { attempt, button, byId, fill, h, onceButton, showOnly } from "./dom.js";
import { namesOf } from "./people.js";

/** @import { Wire } from "../client/types.js" */

/** @param {Wire.Room} room */
export function aboutRoom(room) {
  const [roomId, kind] = [room.id, kindOf(room)];
  const { close, error } = showDialog("room", async (_, pressed) => {
    const isLeaving = pressed?.id === "leave";
    const question = isLeaving
      ? await leavingQuestion(room)
      : "Delete this room and its messages, for everyone?";
    close();
    ask(question, isLeaving ? "Leave" : "Delete", async () => {
      await chat.call(isLeaving ? "leaveRoom" : "deleteRoom", { roomId });
      location.hash = "";
    });
  });
  const [memberList, barredList, deleteButton] = ["members", "barred", "delete-room"].map(byId);

  async function list() {
    const { members, creator } =
      kind === "public" ? { members: [], creator: "" } : await chat.call("getRoomMembers", { roomId });
    const isInCharge = /public|group/.test(kind) && (isAdmin() || creator === me());
    const mayBar = isInCharge && kind === "group";
    const barred = mayBar ? (await chat.call("listBarred", { roomId })).users : [];
    const nameOf = await namesOf([...barred, ...members]);
    /** @param {string} user @param {Node | false} control */
    const line = (user, control) => h("li", "", {}, h("bdi", "", {}, nameOf(user)), control);
    fill(
      memberList,
      ...members.map((user) => line(user, mayBar && user !== me() && bar(user, nameOf(user)))),
    );
    fill(barredList, ...barred.map((user) => line(user, lift(user, nameOf(user)))));
    deleteButton.hidden = !isInCharge;
  }

  /** @param {string} user @param {string} name */
  function bar(user, name) {
    const question = `Bar ${name}? They will be put out of this group, and cannot join it until the bar is lifted.`;
    const work = () => chat.call("barMember", { roomId, user, barred: true }).then(list);
    const control = button("danger", () => ask(question, "Bar", work), "Bar");
    return Object.assign(control, { ariaLabel: `Bar ${name}` });
  }

  /** @param {string} user @param {string} name */
  function lift(user, name) {
    const work = () => chat.call("barMember", { roomId, user, barred: false });
    const control = onceButton("Lift the bar", "Lifted", error, work);
    return Object.assign(control, { ariaLabel: `Lift the bar on ${name}` });
  }

  showOnly({ leave: kind === "private" || kind === "group" });
  attempt(error, list);
}

/** Says what leaving would do to the messages, going by who is in the room now. @param {Wire.Room} room */
async function leavingQuestion({ id: roomId, type, direct }) {
  const others = (await chat.call("getRoomMembers", { roomId })).members.filter((name) => name !== me());
  if (!others.length && direct)
    return "Leave this room? You are the last one here, so nobody can read it again.";
  if (!others.length)
    return "You are the last one here, so leaving deletes this room and all of its messages.";
  if (type === "group") return "Leave this room?";
  if (others.length > 1) return "Leave this room? The others keep its messages, and you cannot come back.";
  const other = (await namesOf(others))(others[0]);
  const mayEndIt =
    config.access === "syaos" ||
    (config.access !== "strict" && !config.features.forbidden?.includes("unsend"));
  return mayEndIt && !direct
    ? `Leaving deletes this room and all of its messages, for ${other} too.`
    : `Leave this room? ${other} keeps its messages, and you cannot come back.`;
}
