// Making and joining rooms.

import { chat, me } from "./chat.js";
import { showDialog } from "./dialog.js";
import { attempt, byId, element } from "./dom.js";

/** @typedef {(room: import("./client/types.js").Wire.Room) => void} Enter */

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
    element("label", {}, element("input", { type: "checkbox", name: "member", value }), value);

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
      element("button", { name: "listed", value, formNoValidate: true }, `Join ${value}`),
    );
    byId("open-groups").replaceChildren(...choices);
  });
}
