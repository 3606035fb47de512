// Names for the page's lists of people.

import { fullNameOf } from "../client/elements/people.js";
import { chat } from "./chat.js";

/** @import { Wire } from "../client/types.js" */

/** @param {Wire.Profiles} answer @returns {Map<string, string>} by username */
export const namesIn = ({ profiles, selfNamed = [] }) =>
  new Map(
    profiles.map((each) => [
      each.username,
      fullNameOf({ ...each, isSelfNamed: selfNamed.includes(each.username) }),
    ]),
  );

/** Past the first 100, a username has to do. @param {string[]} usernames */
export async function namesOf(usernames) {
  const users = usernames.slice(0, 100);
  const names = namesIn(
    users.length ? await chat.call("getProfiles", { users, selfNamed: "1" }) : { profiles: [] },
  );
  return (/** @type {string} */ username) => names.get(username) ?? username;
}
