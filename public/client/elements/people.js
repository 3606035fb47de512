// Names and pictures people and rooms.

import { plainName } from "../base/text.js";
import { isPublic } from "../rooms/inbox-rows.js";
import { h } from "./dom.js";
import { firstLetter } from "./letters.js";

/** @import { Scope } from "../base/scope.js" */
/** @import { Chat, Message, Profile, Wire } from "../types.js" */
/** @import { Words } from "./words.js" */
/** @typedef {(username: string) => Profile} ProfileOf */

/** This stands for all the members. Its username cannot be a person's. @type {Profile} */
export const EVERYONE = { username: "@", name: "channel", isSelfNamed: false };

const HUES = [20, 45, 150, 180, 215, 250, 280, 310, 350];

/** @param {Chat} chat @param {Scope} scope @param {() => void} onChange of any that was asked for @returns {ProfileOf} */
export function watchProfiles(chat, scope, onChange) {
  const watched = new Set();
  return (username) => {
    const live = chat.profile(username);
    if (!watched.has(username) && watched.add(username)) scope.add(live.subscribe(onChange));
    return live.getSnapshot();
  };
}

/** @param {Profile} profile */
export const nameOf = ({ name, username }) => name ?? username;

/** Anyone can choose any name, so a chosen one comes with its username. @param {Profile} profile */
export const fullNameOf = (profile) =>
  profile.isSelfNamed ? `${profile.name} @${profile.username}` : nameOf(profile);

/** Lists each way in which a message's text may name those whom it mentions. @param {Pick<Message, "mentions" | "mentionsEveryone">} message @param {ProfileOf} profileOf */
export const labelsOf = ({ mentions, mentionsEveryone }, profileOf) => [
  ...mentions.flatMap((name) => [`@${nameOf(profileOf(name))}`, `@${name}`]),
  ...(mentionsEveryone ? [`@${EVERYONE.name}`] : []),
];

/** @param {Profile} profile */
export const author = (profile) =>
  h(
    "span",
    "author",
    {},
    h("bdi", "", {}, nameOf(profile)),
    profile.isSelfNamed && h("bdi", "handle", {}, ` @${profile.username}`),
  );

/** A name with no letter, such as an emoji, gives its first sign. @param {string} name */
function initialsOf(name) {
  const words = name.startsWith("#") ? [] : (name.match(/[\p{L}\p{N}]\S*/gu) ?? []);
  // The non-joiner keeps two Arabic letters from reading as a word.
  const between = /\p{sc=Arab}/u.test(name) ? "\u200c" : "";
  return (words.length ? words.slice(0, 2) : [name.trim()])
    .map((word) => firstLetter(word.toUpperCase()))
    .join(between);
}

/** @param {{ name?: string, username: string, avatar?: string }} profile */
export function avatar({ name, username, avatar: src }) {
  const picture = src && h("img", "", { src, alt: "", loading: "lazy", referrerpolicy: "no-referrer" });
  if (picture) picture.onerror = () => picture.remove();
  const node = h(
    "span",
    "avatar",
    { "aria-hidden": true },
    initialsOf(name ?? username.replace(/[-_]/g, " ")),
    picture,
  );
  const hash = [...username].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 9973, 7);
  node.style.setProperty("--hue", `${HUES[hash % HUES.length]}`);
  return node;
}

/** Anyone can name a group, so one that starts with # or any such sign must not pass for a public room. @param {Wire.Room} room @param {Words["t"]} t */
function titleOf({ type, name, channel }, t) {
  if (isPublic({ type }) || channel) return `#${name}`;
  const isPlain = /^[\p{L}\p{N}\p{ExtPict}]/u.test(name.replace(/[\s\p{DI}]/gu, ""));
  return type === "group" && (!isPlain || name !== plainName(name))
    ? t("group", { name: plainName(name) })
    : name;
}

/** Lists the people under whose names a room is shown. It is empty for a room with a name of its own. @param {Wire.Room} room @param {string | null} me */
export const othersIn = (room, me) =>
  room.type === "private" || room.direct ? (room.members ?? []).filter((name) => name !== me) : [];

/**
 * Gives a room's title and picture, in the shape of a profile.
 * @param {Wire.Room} room @param {string | null} me @param {ProfileOf} profileOf @param {Words["t"]} t
 */
export function faceOf(room, me, profileOf, t) {
  const present = othersIn(room, me);
  // A private room's name lists its first members, so it keeps its title when they have all left.
  const first = room.type === "private" ? room.name.split(/,? ?@/).slice(1) : [];
  const others = present.length ? present : first.filter((name) => name !== me);
  if (!others.length) return { username: room.id, name: titleOf(room, t) };
  const profiles = others.slice(0, 5).map(profileOf);
  const name = profiles.map(fullNameOf).join(", ") + (others.length > 5 ? "…" : "");
  return others.length > 1 ? { username: room.id, name } : { ...profiles[0], name };
}
