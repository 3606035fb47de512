// Names for the page's lists of people.

import { fullNameOf } from "../client/elements/people.js";
import { chat } from "./chat.js";

/** @import { Wire } from "../client/types.js" */

const BATCH = 100;

/** Maps each username to the name to show. @param {Wire.Profiles} answer @returns {Map<string, string>} */
export const namesIn = ({ profiles, selfNamed = [] }) =>
  new Map(
    profiles.map((each) => [
      each.username,
      fullNameOf({ ...each, isSelfNamed: selfNamed.includes(each.username) }),
    ]),
  );

/** @param {readonly string[]} usernames */
export async function namesOf(usernames) {
  const batches = [];
  for (let start = 0; start < usernames.length; start += BATCH)
    batches.push(chat.call("getProfiles", { users: usernames.slice(start, start + BATCH), selfNamed: "1" }));
  const names = new Map((await Promise.all(batches)).flatMap((answer) => [...namesIn(answer)]));
  return (/** @type {string} */ username) => names.get(username) ?? username;
}

export async function bannedUsernames() {
  const names = [];
  for (let hasMore = true; hasMore; ) {
    /** @type {Wire.Bans} */
    const page = await chat.call("listBans", { offset: names.length });
    names.push(...page.users);
    hasMore = page.hasMore;
  }
  return names;
}
