// The admins' one screen: inviting people, making admins, and taking someone out.

import { chat, config, me } from "../chat.js";
import { ask, offer, showAdminDialog } from "../dialog.js";
import { attempt, byId, fill, showOnly } from "../dom.js";
import { bannedUsernames } from "../people.js";
import { linkItem, makeJoinLink, makePersonalLink } from "./links.js";
import { searchableList } from "./list.js";

/** @import { Wire } from "../../client/types.js" */

/** Namesakes differ only by their usernames. @param {Wire.Profile} profile */
const titleOf = ({ name, username }) => (name ? `${name} @${username}` : username);

export function peopleScreen() {
  const { form, error } = showAdminDialog("people");
  const show = searchableList(form, "Find someone", "Nobody has joined yet.");
  const [linkList, linkCount] = [byId("links"), byId("link-count")];
  const refresh = () => attempt(error, list);

  async function list() {
    const [people, banned, { invites }] = await Promise.all([
      everyone(),
      bannedUsernames(),
      chat.call("listInvites"),
    ]);
    const nameOf = (/** @type {string} */ username) => titleOf(people.get(username) ?? { username });
    fill(linkList, ...invites.map((invite) => linkItem(invite, nameOf, error)));
    fill(linkCount, `${invites.length || "none"}`);
    show([...people.values()].map((profile) => rowFor(profile, banned.includes(profile.username))));
  }

  /** @param {Wire.Profile} profile @param {boolean} isBanned @returns {import("./list.js").Row} */
  function rowFor(profile, isBanned) {
    const [isOwner, isMe] = [profile.username === config.admin, profile.username === me()];
    return {
      key: profile.username,
      title: titleOf(profile),
      notes: [isOwner ? "Owner" : profile.admin && "Admin", isBanned && "Taken out", isMe && "You"],
      action: !isOwner && !isMe && ["Manage", () => manage(profile, isBanned, refresh)],
    };
  }

  showOnly({ invite: config.signUp !== "closed" });
  byId("invite").onclick = () => attempt(error, () => makeJoinLink().then(list));
  refresh();
}

/** @param {Wire.Profile} profile @param {boolean} isBanned @param {() => void} onChange */
function manage(profile, isBanned, onChange) {
  const [user, name] = [profile.username, titleOf(profile)];
  const setAdmin = (/** @type {boolean} */ admin) => chat.call("setAdmin", { user, admin }).then(onChange);
  const setBanned = (/** @type {boolean} */ banned) => chat.call("banUser", { user, banned }).then(onChange);
  const askToPromote = () =>
    ask(
      `Make ${name} an admin? Admins can invite people, take them out, and make a link into any account but the owner's.`,
      "Make an admin",
      () => setAdmin(true),
      "primary",
    );
  const askToBan = () =>
    ask(
      `Take ${name} out? They are signed out at once, and cannot sign in. What they wrote stays.`,
      "Take out",
      () => setBanned(true),
    );
  const askToLetIn = () =>
    ask(
      `Let ${name} in? They can then sign in and join every open channel, even if they were only a guest in Slack.`,
      "Let in",
      () => setBanned(false),
      "primary",
    );
  offer(name, [
    !isBanned && ["Make a personal link", () => makePersonalLink(user, name).then(onChange)],
    !isBanned && !profile.admin && ["Make an admin", askToPromote],
    profile.admin && ["Make an ordinary member", () => setAdmin(false)],
    isBanned ? ["Let back in", askToLetIn] : ["Take out", askToBan, "danger"],
  ]);
}

/** Maps each username to its profile. */
async function everyone() {
  /** @type {Map<string, Wire.Profile>} */
  const people = new Map();
  /** @type {string | undefined} */
  let cursor;
  do {
    const page = await chat.call("listUsers", { cursor });
    for (const profile of page.profiles) people.set(profile.username, profile);
    cursor = page.cursor;
  } while (cursor);
  return people;
}
