// A room's members, and barring them, leaving it and deleting it.

import { chat, kindOf, me } from "./chat.js";
import { ask, showDialog } from "./dialog.js";
import { attempt, button, byId, fill, h } from "./dom.js";
import { namesOf } from "./people.js";

/** @param {string} roomId @param {import("./chat.js").Config} config */
export async function aboutRoom(roomId, config) {
  const { details } = chat.room(roomId).getSnapshot();
  if (!details) return;
  const kind = kindOf(details);
  /** @type {string[]} */
  let others = [];

  async function list() {
    const { members, creator } =
      kind === "public" ? { members: [], creator: "" } : await chat.call("getRoomMembers", { roomId });
    const isInCharge = /public|group/.test(kind) && [creator, config.admin].includes(me() ?? "");
    const mayBar = isInCharge && kind === "group";
    const barred = mayBar ? (await chat.call("listBarred", { roomId })).users : [];
    const nameOf = await namesOf([...barred, ...members]);
    others = members.filter((name) => name !== me());
    /** @param {string} user @param {Node | false} control */
    const line = (user, control) => h("li", "", {}, h("bdi", "", {}, nameOf(user)), control);
    fill(
      byId("members"),
      ...members.map((user) => line(user, mayBar && user !== me() && bar(user, nameOf(user)))),
    );
    fill(byId("barred"), ...barred.map((user) => line(user, lift(user, nameOf(user)))));
    byId("delete-room").hidden = !isInCharge;
  }

  /** @param {string} user @param {boolean} barred */
  async function setBarred(user, barred) {
    await chat.call("barMember", { roomId, user, barred });
    await list();
  }

  /** @param {string} user @param {string} name */
  function bar(user, name) {
    const question = `Bar ${name}? They will be put out of this group, and cannot join it until the bar is lifted.`;
    const control = button("danger", () => ask(question, "Bar", () => setBarred(user, true)), "Bar");
    return Object.assign(control, { ariaLabel: `Bar ${name}` });
  }

  /** @param {string} user @param {string} name */
  function lift(user, name) {
    const control = button("", () => attempt(error, () => setBarred(user, false)), "Lift the bar");
    return Object.assign(control, { ariaLabel: `Lift the bar on ${name}` });
  }

  /** @param {"leaveRoom" | "deleteRoom"} action */
  const end = (action) => async () => {
    await chat.call(action, { roomId });
    location.hash = "";
  };

  await list();
  byId("leave").hidden = kind === "public" || kind === "managed";
  const { close, error } = showDialog("room", (_, pressed) => {
    const isLast = others.length < (kind === "private" ? 2 : 1);
    const warning = `Leaving deletes this room and all of its messages${others.length ? `, for ${others[0]} too` : ""}.`;
    close();
    if (pressed?.id === "leave") ask(isLast ? warning : "Leave this room?", "Leave", end("leaveRoom"));
    else ask("Delete this room and its messages, for everyone?", "Delete", end("deleteRoom"));
  });
}
