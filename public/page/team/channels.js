// Finding, joining, making and editing channels.

import { chat, enter, isAdmin } from "../chat.js";
import { showDialog } from "../dialog.js";
import { attempt, button, byId, counted, inputById, showOnly } from "../dom.js";
import * as pane from "../pane.js";
import { searchableList } from "./list.js";

/** @import { Wire } from "../../client/types.js" */

const SWITCHES = /** @type {const} */ (["private", "announcements", "default", "frozen"]);

export async function allChannels() {
  const channels = [];
  /** @type {string | undefined} */
  let cursor;
  do {
    const page = await chat.call("listChannels", { cursor });
    channels.push(...page.channels);
    cursor = page.cursor;
  } while (cursor);
  return channels;
}

/** @param {Pick<Wire.Room, "channel" | "frozen" | "memberCount">} room */
export const traitsOf = ({ channel, frozen, memberCount = 0 }) => [
  counted(memberCount, "member"),
  channel?.private && "Private",
  channel?.announcements && "Only moderators write",
  frozen && "Archived",
];

export function browseChannels() {
  const { form, error, close } = showDialog("channels");
  const show = searchableList(form, "Find a channel", "There are no channels yet. You can make the first.");
  byId("make-channel").onclick = () => {
    close();
    newChannel();
  };

  /** @param {{ id: string, joined: boolean }} channel */
  async function open(channel) {
    if (!channel.joined) await chat.call("joinChannel", { roomId: channel.id });
    close();
    enter(channel);
  }

  attempt(error, async () =>
    show(
      (await allChannels()).map((room) => ({
        key: room.id,
        title: `#${room.name}`,
        notes: [...traitsOf(room), room.channel.topic],
        action: [room.joined ? "Open" : "Join", () => attempt(error, () => open(room))],
      })),
    ),
  );
}

/** Takes the place of an open channel that the user is not in. @param {{ id: string, name: string }} channel */
export function offerToJoin({ id, name }) {
  const join = () => pane.attempt(() => chat.call("joinChannel", { roomId: id }));
  pane.showNotice(`#${name}`, "You are not in this channel.", button("primary", join, "Join"));
}

export function newChannel() {
  showDialog("new-channel", async (field) => {
    const fields = { name: field("name"), topic: field("topic"), private: Boolean(field("private")) };
    enter((await chat.call("createChannel", fields)).room);
  });
}

/** Sends only what the user has changed, so that another moderator's change stays. @param {Wire.Room} room */
export function editChannel({ id: roomId, name, channel, frozen = false }) {
  if (!channel) return;
  const before = { ...channel, name, frozen };
  showDialog("edit-channel", async (field) => {
    const after = [
      ["name", field("name")],
      ["topic", field("topic")],
      ...SWITCHES.map((key) => [key, Boolean(field(key))]),
    ];
    const changes = after.filter(([key, value]) => value !== Reflect.get(before, `${key}`));
    if (changes.length) await chat.call("updateChannel", { roomId, ...Object.fromEntries(changes) });
  });
  inputById("channel-name").value = name;
  inputById("channel-topic").value = channel.topic;
  for (const key of SWITCHES) inputById(`channel-${key}`).checked = before[key];
  showOnly({ "make-private": !channel.private, "make-default": isAdmin() && !channel.private });
}
