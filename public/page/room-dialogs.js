// Making, joining, leaving and deleting rooms.

import { fullNameOf } from "../client/elements/people.js";
import { chat, kindOf, me } from "./chat.js";
import { ask, showDialog } from "./dialog.js";
import { attempt, byId, fill, h } from "./dom.js";

/** @typedef {(room: import("../client/types.js").Wire.Room) => void} Enter */

/** @param {Enter} enter */
export function publicRoom(enter) {
  showDialog("public", async (field) => enter((await chat.call("createRoom", { name: field("name") })).room));
}

/** @param {Enter} enter */
export function privateRoom(enter) {
  const [people, hint] = [byId("people"), byId("search-hint")];
  const search = /** @type {HTMLInputElement} */ (byId("search"));
  const { error } = showDialog("private", async (_, __, form) => {
    const members = new FormData(form).getAll("member").map(String);
    enter((await chat.call("createRoom", { type: "private", members, distinct: true })).room);
  });
  const choice = (/** @type {string} */ value) =>
    h("label", "", {}, h("input", "", { type: "checkbox", name: "member", value }), value);

  async function find() {
    const typed = search.value;
    const { users } = await chat.call("getUsers", { search: typed.trim().replace(/^@/, "") });
    if (typed !== search.value) return;
    for (const label of people.querySelectorAll("label:not(:has(:checked))")) label.remove();
    const listed = [me(), ...[...people.children].map((label) => label.textContent)];
    people.append(...users.flatMap(({ username }) => (listed.includes(username) ? [] : choice(username))));
    hint.textContent =
      typed.length < 2 ? "Type at least two letters." : users.length ? "" : "Nobody by that name.";
  }

  let timer = 0;
  people.replaceChildren();
  hint.textContent = "Type at least two letters.";
  search.oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(() => attempt(error, find), 150);
  };
}

/** @param {Enter} enter */
export function group(enter) {
  const { error } = showDialog("group", async (field, pressed) => {
    const isListed = pressed?.name === "listed";
    const fields = isListed
      ? { name: pressed.value }
      : { name: field("name"), password: field("password") || undefined };
    enter(
      (await chat.call(!isListed && pressed?.value === "create" ? "createGroup" : "joinGroup", fields)).room,
    );
  });
  byId("open-groups").replaceChildren();
  attempt(error, async () => {
    const names = (await chat.call("listGroups")).rooms.flatMap(({ name, joined }) => (joined ? [] : name));
    const choices = names.map((value) =>
      h("button", "", { name: "listed", value, formnovalidate: "" }, `Join ${value}`),
    );
    byId("open-groups").replaceChildren(...choices);
  });
}

/** @param {string} roomId @param {import("./chat.js").Config} config */
export async function aboutRoom(roomId, config) {
  const { details } = chat.room(roomId).getSnapshot();
  if (!details) return;
  const kind = kindOf(details);
  const { members, creator } =
    kind === "public" ? { members: [], creator: "" } : await chat.call("getRoomMembers", { roomId });
  const users = members.slice(0, 100);
  const { profiles = [], selfNamed = [] } = users.length
    ? await chat.call("getProfiles", { users, selfNamed: "1" })
    : {};
  const names = profiles.map((each) =>
    fullNameOf({ ...each, isSelfNamed: selfNamed.includes(each.username) }),
  );
  const rest = members.length > users.length ? ` and ${members.length - users.length} more` : "";
  fill(byId("members"), names.length > 0 && `Members: ${names.join(", ")}${rest}`);
  byId("leave").hidden = kind === "public" || kind === "managed";
  byId("delete-room").hidden =
    kind === "private" || kind === "managed" || ![creator, config.admin].includes(me() ?? "");

  const others = members.filter((name) => name !== me());
  const isLast = others.length < (kind === "private" ? 2 : 1);
  const warning = `Leaving deletes this room and all of its messages${others.length ? `, for ${others[0]} too` : ""}.`;
  /** @param {"leaveRoom" | "deleteRoom"} action */
  const end = (action) => async () => {
    await chat.call(action, { roomId });
    location.hash = "";
  };
  const { close } = showDialog("room", (_, pressed) => {
    close();
    if (pressed?.id === "leave") ask(isLast ? warning : "Leave this room?", "Leave", end("leaveRoom"));
    else ask("Delete this room and its messages, for everyone?", "Delete", end("deleteRoom"));
  });
}
