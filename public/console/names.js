// The real names behind usernames and rooms' ids. A screen loads those that it shows, and then draws.

import { h } from "../client/elements/dom.js";
import { author, faceOf, fullNameOf, nameOf, othersIn } from "../client/elements/people.js";
import { addressOf } from "./address.js";
import { call } from "./api.js";
import { counted, words } from "./parts/words.js";

/** @import { Profile, Wire } from "../client/types.js" */

const BATCH = 100;
const [MEMBERS_NAMED, MEMBERS_IN_TITLE] = [3, 5];

/** @type {Map<string, Profile>} */
let profiles = new Map();
/** @type {Map<string, Wire.ListedRoom>} */
let rooms = new Map();

/** An answer that the last screen still waits for goes into the old maps, so it cannot pass for a fresh one. */
export function forgetNames() {
  [profiles, rooms] = [new Map(), new Map()];
}

/**
 * @template T
 * @param {(string | undefined)[]} keys @param {Map<string, T>} known @param {(keys: string[]) => Promise<[string, T][]>} load
 */
async function loadMissing(keys, known, load) {
  const missing = [...new Set(keys)].flatMap((key) => (key && !known.has(key) ? key : []));
  const loads = [];
  while (missing.length) loads.push(load(missing.splice(0, BATCH)));
  for (const [key, value] of (await Promise.all(loads)).flat()) known.set(key, value);
}

/** @param {(string | undefined)[]} usernames */
export const loadPeople = (usernames) =>
  loadMissing(usernames, profiles, async (users) => {
    const { profiles, selfNamed = [] } = await call("getProfiles", { users: users.join(), selfNamed: "1" });
    return profiles.map((each) => [
      each.username,
      { ...each, isSelfNamed: selfNamed.includes(each.username) },
    ]);
  });

/** Loads the people whom `titleOf` and `membersOf` name. @param {Wire.Room[]} found */
export const loadMembers = (found) =>
  loadPeople(
    found.flatMap((room) => {
      const inTitle = othersIn(room, null).slice(0, MEMBERS_IN_TITLE);
      return inTitle.length ? inTitle : (room.members ?? []).slice(0, MEMBERS_NAMED);
    }),
  );

/** Gets rooms as they are now. Without any text, this does not count as reading them. @param {string[]} ids */
export const fetchRooms = async (ids) =>
  (await call("listRooms", { roomIds: ids.join(), withoutText: "1" })).rooms;

/** @param {(string | undefined)[]} ids */
export const loadRooms = (ids) =>
  loadMissing(ids, rooms, async (roomIds) => {
    const found = await fetchRooms(roomIds);
    await loadMembers(found);
    return found.map((room) => [room.id, room]);
  });

/** @param {string} username @returns {Profile} */
export const personOf = (username) =>
  profiles.get(username) ?? { username, name: `Former user (${username})`, isSelfNamed: false };

/** Is false for an account that has been erased. @param {string} username */
export const hasAccount = (username) => profiles.has(username);

/** Two people can have one name, but never one handle. @param {Wire.Profile} profile */
export const handleOf = ({ id, username }) => id ?? `@${username}`;

/** Gives a handle to show after the name, if someone else on this screen has the same name. @param {Profile} profile */
function handleIfNamesake(profile) {
  const isNamesake = (/** @type {Profile} */ other) =>
    other.username !== profile.username && nameOf(other) === nameOf(profile);
  return !profile.isSelfNamed && [...profiles.values()].some(isNamesake) ? ` (${handleOf(profile)})` : "";
}

/** @param {Profile} profile */
export const distinctNameOf = (profile) => fullNameOf(profile) + handleIfNamesake(profile);

/** @param {string} id */
export const roomOf = (id) => rooms.get(id);

/** Gives a room's title and picture, in the shape of a profile. @param {Wire.Room} room */
export const roomFace = (room) => ({ ...faceOf(room, null, personOf, words.t), isRoom: true });

/** @param {Wire.Room} room */
export const titleOf = (room) => roomFace(room).name ?? room.id;

/** @param {readonly string[]} usernames @param {number} most to name @param {number} total */
export function someOf(usernames, most, total = usernames.length) {
  const names = usernames.slice(0, most).map((name) => distinctNameOf(personOf(name)));
  return words.list(total > names.length ? [...names, counted(total - names.length, "other")] : names);
}

/** @param {Wire.Room} room */
export const membersOf = ({ members = [], memberCount }) => someOf(members, MEMBERS_NAMED, memberCount);

/** @param {string} username */
export function personLink(username) {
  const profile = personOf(username);
  if (!hasAccount(username)) return h("span", "name gone", {}, author(profile));
  const handle = handleIfNamesake(profile);
  const href = addressOf("people", username);
  return h("a", "name", { href }, author(profile), handle && h("bdi", "handle", {}, handle));
}

/** @param {string} id */
export function roomLink(id) {
  const room = rooms.get(id);
  return room
    ? h("a", "name", { href: addressOf("rooms", id) }, h("bdi", "", {}, titleOf(room)))
    : h("span", "name gone", {}, `a deleted room (${id})`);
}
