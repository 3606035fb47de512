// Puts an audit entry into words. Whatever a person has typed stays outside the sentence, as a {placeholder}.

import { counted, words } from "./parts/words.js";

/** @import { Wire } from "../client/types.js" */
/** @typedef {Record<string, any>} Changes */

const READING = "read the messages in {room}";

/** @type {Record<string, undefined | string | ((changes: Changes, user?: string) => string)>} */
const DEEDS = {
  searchMessages: "searched the messages in {room}",
  getFiles: "opened files in {room}",
  downloadMessages: "downloaded the messages in {room}",
  exportUser: "downloaded the data of {user}",
  deleteMessage: "deleted a message from {user} in {room}",
  resolveReport: "resolved a report about {user} in {room}",
  deleteAccount: "erased the account of {user}",
  resetPassword: "reset the password of {user}",
  createRoom: "made the public room {name}",
  deleteRoom: "deleted the room {roomId}",
  clearAllMessages: "cleared the messages of every public and private room",
  resetUserCounts: "reset who is present in every room",
  cleanupPresence: "cleaned up who is present in every room",
  banUser: ({ banned }) => (banned ? "banned {user}" : "lifted the ban on {user}"),
  barMember: ({ barred }) => (barred ? "barred {user} from {room}" : "let {user} back into {room}"),
  setAdmin: ({ admin }) => (admin ? "made {user} an admin" : "took the admin role from {user}"),
  createInvite: (_, user) => `made ${linkFor(user)}`,
  revokeInvite: (_, user) => `revoked ${linkFor(user)}`,
  putRoom: ({ frozen, retentionDays }) =>
    listed([either(frozen, "froze {room}", "unfroze {room}"), retention(retentionDays)]),
  updateChannel: (changes) =>
    listed([
      changes.name !== undefined && "renamed {room} to {name}",
      changes.topic !== undefined && "changed the topic of {room}",
      changes.private && "made {room} private",
      either(changes.frozen, "archived {room}", "unarchived {room}"),
      either(
        changes.announcements,
        "let only moderators write in {room}",
        "let every member write in {room}",
      ),
      either(changes.default, "made {room} a default channel", "took {room} out of the default channels"),
      changes.add?.length && "added {add} to {room}",
      changes.remove?.length && "removed {remove} from {room}",
      changes.moderators?.length && "set the moderators of {room} to {moderators}",
    ]),
};

/** An operator's other actions are all ways of reading a room. @param {Wire.AuditEntry} entry */
export function deedOf({ action, role, user, changes = {} }) {
  const deed = DEEDS[action] ?? (role ? `used ${action}` : READING);
  return typeof deed === "string" ? deed : deed(changes, user);
}

/** @param {string | undefined} user */
const linkFor = (user) => (user ? "a personal link for {user}" : "a join link");

/** @param {boolean | undefined} value @param {string} ifOn @param {string} ifOff */
const either = (value, ifOn, ifOff) => value !== undefined && (value ? ifOn : ifOff);

/** @param {(string | false | 0 | undefined)[]} deeds */
const listed = (deeds) => words.list(deeds.flatMap((deed) => deed || [])) || "changed {room}";

/** @param {number | null | undefined} days */
function retention(days) {
  if (days === undefined) return false;
  if (days === null) return "set {room} to keep messages as the rest of the chat does";
  return days ? `set {room} to delete messages after ${counted(days, "day")}` : "put {room} on hold";
}
