// One person: who they are, where they chat, and what can be done about their account.

import { FileView } from "../../client/elements/attachments.js";
import { button, fill, h } from "../../client/elements/dom.js";
import { addressOf, leave } from "../address.js";
import { call, inWords, unlessGone } from "../api.js";
import { downloadData } from "../downloads.js";
import { isHeld, refuseNewHolds } from "../holds.js";
import { hasAccount, loadMembers, loadPeople, titleOf } from "../names.js";
import { ask, doing, say, sentence, view, warning } from "../parts/acting.js";
import { withTabStops } from "../parts/focus.js";
import {
  columns,
  dataFacts,
  facts,
  heading,
  isolated,
  notice,
  panel,
  pill,
  task,
  when,
} from "../parts/layout.js";
import { inParts, pagedList } from "../parts/list.js";
import { whileVisible } from "../parts/repeating.js";
import { counted, words } from "../parts/words.js";
import { roomRow } from "./rooms.js";

/** @import { Scope } from "../../client/base/scope.js" */
/** @import { Wire } from "../../client/types.js" */
/** @import { Screen } from "../main.js" */

const CHECK_MS = 30_000;

/** @type {Screen} */
export async function person({ scope, id, config, refresh }) {
  const [found] = await Promise.all([unlessGone(call("getUserRooms", { user: id })), loadPeople([id])]);
  if (!found?.profile) return [notice("There is no such person", "Their account may have been erased.")];
  if (!hasAccount(found.profile.username)) {
    const text = "Their ban remains, and applies if they come back.";
    return [notice("This account has been erased", text, banTask(id, id, true, refresh))];
  }
  whileVisible(scope, CHECK_MS, async () => {
    const current = await call("getProfiles", { users: id }).catch(() => null);
    if (current?.profiles.length === 0) refresh();
  });
  const { profile, banned, rooms, formerRooms = [] } = found;
  const [name, isTheOwner] = [profile.name ?? profile.username, isOwner(profile, config)];
  const list = (/** @type {Wire.Room[]} */ all, /** @type {string} */ ifEmpty) => {
    const newestFirst = all.toSorted((a, b) => b.createdAt - a.createdAt);
    const source = inParts(newestFirst, (some) => loadMembers(some).then(() => some.map(roomRow)));
    return pagedList(scope, source, ifEmpty);
  };
  const marks = [
    profile.admin && pill(isTheOwner ? "The chat's owner" : "Admin"),
    banned && pill("Banned", "bad"),
  ];
  const erase = () => askToErase(config, profile.username, name, [...rooms, ...formerRooms]);
  return [
    heading(name, marks, { face: profile, back: ["People", addressOf("people")] }),
    columns({
      actions: panel(
        "Actions",
        dataTask(scope, profile.username),
        !isTheOwner && banTask(profile.username, name, Boolean(banned), refresh),
        !isTheOwner &&
          task(button("button risky", erase, "Erase account"), "Deletes them and all that they wrote."),
      ),
      main: [
        panel("Rooms", list(rooms, "They are in no room, except perhaps public ones.")),
        panel("Former rooms", list(formerRooms, "They are not known to have left any room.")),
      ],
      side: [
        panel(
          "Profile",
          facts([
            ["ID in your app", profile.id],
            ["Username", profile.username],
            ["Last active", profile.lastSeenAt && when(profile.lastSeenAt)],
            ...dataFacts(profile.data),
          ]),
        ),
      ],
    }),
  ];
}

/** The owner is the one admin who cannot be banned or erased. @param {Wire.Profile} profile @param {Wire.Config} config */
export const isOwner = ({ username, admin }, config) => Boolean(admin) && username === config.admin;

/** @param {string} user @param {string} name @param {boolean} isBanned @param {() => void} refresh */
function banTask(user, name, isBanned, refresh) {
  async function lift() {
    await call("banUser", { user, banned: false });
    say(`${name} can use the chat again.`);
    refresh();
  }
  const ban = () => askToBan(user, name, refresh);
  return isBanned
    ? task(doing("Lift the ban", lift), "Lets them use the chat again.")
    : task(button("button", ban, "Ban"), "Keeps them out of the chat until you lift it.");
}

/** @param {string} user @param {string} name @param {() => void} onBanned */
export function askToBan(user, name, onBanned) {
  async function work() {
    await call("banUser", { user, banned: true });
    say(`${name} has been banned.`);
    onBanned();
  }
  ask(
    { title: `Ban ${name}?`, yes: "Ban", work },
    sentence("They are signed out, and cannot use the chat until the ban is lifted. Their messages stay."),
  );
}

/** @param {Scope} scope @param {string} user */
function dataTask(scope, user) {
  const [progress, files] = [
    h("span", "", {}, "Their profile, rooms, messages and reactions."),
    h("div", "own-files"),
  ];
  async function download() {
    const messages = await downloadData(scope, user, (count) =>
      fill(progress, `${counted(count, "message")} so far…`),
    );
    const sent = messages.flatMap(({ attachments = [] }) => attachments);
    const more = sent.length > 0 && ` They also sent ${counted(sent.length, "file")}, to save one by one:`;
    fill(progress, `Saved, with ${counted(messages.length, "message")}.`, more);
    // Without its type, even a picture is shown as a link.
    withTabStops(fill(files, ...sent.map((file) => new FileView(view, { ...file, type: "" }).element)));
  }
  return h("div", "", {}, task(doing("Download their data", download), progress), files);
}

/** @param {Wire.Config} config @param {string} user @param {string} name @param {Wire.Room[]} rooms */
function askToErase(config, user, name, rooms) {
  const held = rooms.filter(isHeld);
  async function work() {
    const current = await unlessGone(call("getUserRooms", { user }));
    refuseNewHolds(rooms, [...(current?.rooms ?? []), ...(current?.formerRooms ?? [])]);
    await call("deleteAccount", { user }).catch((error) => {
      if (!error.isPassing) throw error;
      throw new Error(`${inWords(error)} Some of it may be erased already. Try again to finish.`);
    });
    say(`${name} has been erased.`);
    leave("people", user);
  }
  const losses = [
    "Their profile and their place in every room",
    "Every message, file and reaction of theirs, also in rooms that they have left",
    config.access === "syaos" && "Each private room of them and one other person, with all its messages",
  ];
  ask(
    { title: `Erase ${name}?`, yes: "Erase for good", work },
    sentence("This cannot be undone. It deletes:"),
    h("ul", "", {}, ...losses.map((text) => text && h("li", "", {}, text))),
    held.length &&
      warning(
        "Their messages also go from rooms that are on hold: ",
        isolated(words.list(held.map(titleOf))),
      ),
    sentence("Open reports keep their copy of a message. If they asked for their data, download it first."),
  );
}
