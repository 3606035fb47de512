// Making and joining rooms.

import { hasCode } from "../client/base/http.js";
import { chat, me } from "./chat.js";
import { ask, showDialog } from "./dialog.js";
import { attempt, byId, h, inputById } from "./dom.js";
import { namesIn } from "./people.js";

/** @typedef {(room: import("../client/types.js").Wire.Room) => void} Enter */

/** @param {Enter} enter */
export function publicRoom(enter) {
  showDialog("public", async (field) => enter((await chat.call("createRoom", { name: field("name") })).room));
}

/** @param {Enter} enter */
export function privateRoom(enter) {
  const [people, hint, search] = [byId("people"), byId("search-hint"), inputById("search")];
  const { error, scope } = showDialog("private", async (_, __, form) => {
    const members = new FormData(form).getAll("member").map(String);
    if (!members.length) throw new Error("Choose at least one person");
    enter((await chat.call("createRoom", { type: "private", members, distinct: true })).room);
  });
  const boxes = () => [...people.querySelectorAll("input")];

  /** @returns the boxes of those who match, or nothing if the search has changed meanwhile */
  async function find() {
    const typed = search.value;
    const q = typed.trim().replace(/^@/, "");
    const names = namesIn(q.length < 2 ? { profiles: [] } : await chat.call("searchProfiles", { q }));
    if (typed !== search.value) return undefined;
    names.delete(me() ?? "");
    for (const box of boxes()) if (!box.checked && !names.has(box.value)) box.parentElement?.remove();
    for (const [value, name] of names)
      if (!boxes().some((box) => box.value === value))
        people.append(
          h(
            "label",
            "",
            {},
            h("input", "", { type: "checkbox", name: "member", value }),
            h("bdi", "", {}, name),
          ),
        );
    hint.textContent = q.length < 2 ? "Type at least two letters." : names.size ? "" : "Nobody by that name.";
    return boxes().filter((box) => names.has(box.value));
  }

  /** Ticks the one who matches. Among several, it leaves the choice to the user. */
  async function pick() {
    const [first, second] = (await find()) ?? [];
    if (second) return first.focus();
    if (!first) return;
    [first.checked, search.value, hint.textContent] = [
      true,
      "",
      "Find someone else, or press Enter to create the room.",
    ];
  }

  let cancel = () => {};
  people.replaceChildren();
  hint.textContent = "Type at least two letters.";
  scope.listen(search, "input", () => {
    cancel();
    cancel = scope.after(150, () => attempt(error, find));
  });
  scope.listen(search, "keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing || !search.value.trim()) return;
    event.preventDefault();
    cancel();
    attempt(error, pick);
  });
}

/** @param {Enter} enter */
export function group(enter) {
  const { error } = showDialog("group", async (field, pressed) => {
    const fields =
      pressed?.name === "listed"
        ? { name: pressed.value }
        : { name: field("name"), password: field("password") || undefined };
    const create = async () => enter((await chat.call("createGroup", fields)).room);
    if (pressed?.id === "create-group") return create();
    try {
      enter((await chat.call("joinGroup", fields)).room);
    } catch (error) {
      if (hasCode(error, "wrong_password")) byId("group-password").focus();
      if (!hasCode(error, "room_not_found")) throw error;
      ask(`There is no group called “${fields.name}”. Create it?`, "Create", create, "primary");
    }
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
