// Making and joining public rooms, private rooms and groups.

import { hasCode } from "../client/base/http.js";
import { chat, config, enter, privateRoomName } from "./chat.js";
import { ask, showDialog } from "./dialog.js";
import { attempt, byId, fill, h, showOnly } from "./dom.js";
import { pickPeople } from "./picker.js";

export function publicRoom() {
  showDialog("public", async (field) => enter((await chat.call("createRoom", { name: field("name") })).room));
}

export function privateRoom() {
  const dialog = showDialog("private", async () => {
    const { room } = await chat.call("createRoom", { type: "private", members: picked(), distinct: true });
    enter(room);
  });
  const picked = pickPeople(dialog);
  byId("private-title").textContent = `New ${privateRoomName().toLowerCase()}`;
  showOnly({ "open-warning": config.access === "syaos" });
}

export function group() {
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
      if (hasCode(error, "wrong_password")) password.focus();
      if (!hasCode(error, "room_not_found")) throw error;
      ask(`There is no group called “${fields.name}”. Create it?`, "Create", create, "primary");
    }
  });
  const [password, openGroups] = [byId("group-password"), byId("open-groups")];
  attempt(error, async () => {
    const names = (await chat.call("listGroups")).rooms.flatMap(({ name, joined }) => (joined ? [] : name));
    const choices = names.map((value) =>
      h("button", "", { name: "listed", value, formnovalidate: "" }, `Join ${value}`),
    );
    fill(openGroups, ...choices);
  });
}
