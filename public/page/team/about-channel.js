// A channel's members and moderators, and leaving it.

import { chat, isAdmin, me } from "../chat.js";
import { ask, offer, showDialog } from "../dialog.js";
import { attempt, byId, fill, showOnly } from "../dom.js";
import { namesOf } from "../people.js";
import { pickPeople } from "../picker.js";
import { editChannel, traitsOf } from "./channels.js";
import { searchableList } from "./list.js";

/** @import { Room, Wire } from "../../client/types.js" */

/** @param {Wire.Room} room */
const mayManage = ({ role, channel }) => role === "moderator" || (isAdmin() && !channel?.private);

/** It follows the room, so it shows what other people change meanwhile. @param {Room} room */
export function aboutChannel(room) {
  const roomId = room.id;
  const { form, error, close, scope } = showDialog("channel");
  const show = searchableList(form, "Find a member", "Nobody is in this channel.");
  /** @type {Wire.Room | undefined} */
  let shown;

  /** @param {Wire.Room} details */
  function describe(details) {
    fill(byId("channel-title"), `#${details.name}`);
    fill(byId("topic"), details.channel?.topic);
    fill(byId("traits"), traitsOf(details).filter(Boolean).join(" · "));
    showOnly({ "edit-channel": mayManage(details) });
    byId("add-people").onclick = () => addPeople(roomId);
    byId("edit-channel").onclick = () => editChannel(details);
    byId("leave-channel").onclick = () => askToLeave(details);
  }

  /** @param {Wire.Room} details */
  async function listMembers(details) {
    const { members, roles = {} } = await chat.call("getRoomMembers", { roomId });
    const nameOf = await namesOf(members);
    if (shown !== details) return;
    show(
      members.map((user) => {
        const [title, isModerator] = [nameOf(user), roles[user] === "moderator"];
        return {
          key: user,
          title,
          alias: user,
          notes: [isModerator && "Moderator", user === me() && "You"],
          action: mayManage(details) && ["Manage", () => manageMember(details, user, title, isModerator)],
        };
      }),
    );
  }

  const stop = room.subscribe(({ details }) => {
    if (!details) return close();
    if (details === shown) return;
    shown = details;
    describe(details);
    attempt(error, () => listMembers(details));
  });
  scope.add(stop);
}

/** @param {string} roomId */
function addPeople(roomId) {
  const picked = pickPeople(showDialog("add", () => chat.call("updateChannel", { roomId, add: picked() })));
}

/** @param {Wire.Room} room @param {string} user @param {string} name @param {boolean} isModerator */
function manageMember({ id: roomId, name: channel }, user, name, isModerator) {
  // The server takes the whole list of moderators, so it is read at the last moment.
  async function switchRole() {
    const { members, roles = {} } = await chat.call("getRoomMembers", { roomId });
    const others = members.filter((each) => each !== user && roles[each] === "moderator");
    if (isModerator && !others.length)
      throw new Error("A channel needs a moderator. Make someone else one first");
    await chat.call("updateChannel", { roomId, moderators: isModerator ? others : [...others, user] });
  }
  const askToRemove = () =>
    ask(`Remove ${name} from #${channel}? They can come back only if a member adds them.`, "Remove", () =>
      chat.call("updateChannel", { roomId, remove: [user] }),
    );
  offer(name, [
    [isModerator ? "Make an ordinary member" : "Make a moderator", switchRole],
    user !== me() && ["Remove from this channel", askToRemove, "danger"],
  ]);
}

/** @param {Wire.Room} room */
function askToLeave({ id: roomId, name, channel, memberCount }) {
  const afterwards = !channel?.private
    ? "You can join it again later."
    : memberCount === 1
      ? "It is private and you are its last member, so nobody will be able to read it again."
      : "It is private, so you can come back only if a member adds you.";
  ask(`Leave #${name}? ${afterwards}`, "Leave", async () => {
    await chat.call("leaveRoom", { roomId });
    location.hash = "";
  });
}
