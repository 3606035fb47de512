// Dates, numbers and the names of things, as the staff would say them.

import { words as wordsOf } from "../../client/elements/words.js";

/** @import { Wire } from "../../client/types.js" */

export const words = wordsOf(document.documentElement.lang, undefined);

const KINDS = { public: "Public room", private: "Private room", group: "Group", managed: "Made by your app" };

export const ROLES = { member: "", reader: "Can only read", moderator: "Moderator" };

/** @param {Wire.Room} room */
export function kindOf({ type = "public", channel, direct }) {
  if (channel) return channel.private ? "Private channel" : "Open channel";
  return direct ? KINDS.private : KINDS[type];
}

/** People call a frozen channel archived. @param {Wire.Room} room */
export const frozenWord = ({ channel }) => (channel ? "Archived" : "Frozen");

/** @param {number} count @param {string} one */
export const counted = (count, one, many = `${one}s`) =>
  `${count.toLocaleString()} ${count === 1 ? one : many}`;

/** @param {number} bytes */
export const size = (bytes) =>
  bytes < 2 ** 30
    ? words.size(bytes)
    : `${(bytes / 2 ** 30).toLocaleString(undefined, { maximumFractionDigits: 1 })} GB`;

/** @param {number | undefined} days 0 or nothing for good */
export const keptFor = (days) => (days ? `Deleted after ${counted(days, "day")}` : "Kept for good");
