// Files for the operator to save: one person's data, and one room's messages. Each is saved whole or not at all.

import { plainName, unescaped } from "../client/base/text.js";
import { h } from "../client/elements/dom.js";
import { fullNameOf } from "../client/elements/people.js";
import { call } from "./api.js";
import { loadAuthors } from "./messages/message.js";
import { personOf, titleOf } from "./names.js";
import { counted } from "./parts/words.js";

/** @import { Scope } from "../client/base/scope.js" */
/** @import { Wire } from "../client/types.js" */
/** @typedef {(messages: number) => void} Progress */

const LARGEST_PAGE = 500;

/** @param {Scope} scope @param {string} user @param {Progress} onProgress @returns {Promise<Wire.Message[]>} */
export async function downloadData(scope, user, onProgress) {
  /** @type {Wire.UserData} */
  const all = { profile: { username: user }, rooms: [], messages: [] };
  let cursor;
  do {
    /** @type {Wire.UserData} */
    const page = await call("exportUser", { user, cursor });
    requireOpen(scope);
    all.profile = page.profile;
    all.rooms.push(...page.rooms);
    all.messages.push(...page.messages);
    onProgress(all.messages.length);
    cursor = page.cursor;
  } while (cursor);
  const messages = all.messages.map(({ content, attachments, ...rest }) => ({
    sentAt: new Date(rest.timestamp).toISOString(),
    text: unescaped(content),
    attachments: attachments?.map(({ url, ...file }) => file), // a link would soon have expired
    ...rest,
  }));
  const text = JSON.stringify({ ...all, messages }, null, 2);
  save(`${all.profile.name ?? user}.json`, "application/json", text);
  return all.messages;
}

/** @param {Scope} scope @param {Wire.Room} room @param {Progress} onProgress */
export async function downloadTranscript(scope, room, onProgress) {
  const entries = [];
  let before;
  do {
    /** @type {Wire.Actions["getMessages"]["answer"]} */
    const page = await call("getMessages", { roomId: room.id, limit: LARGEST_PAGE, before });
    if (page.gap) throw new Error("Messages were deleted meanwhile. Try again.");
    await loadAuthors(page.messages);
    requireOpen(scope);
    onProgress(entries.push(...page.messages.map(asText)));
    before = page.hasMore ? page.messages.at(-1)?.id : undefined;
  } while (before);
  const title = plainName(titleOf(room));
  const about = `${title} (${room.id})\n${counted(entries.length, "message")}, as of ${utc(Date.now())}\n`;
  save(`${title}.txt`, "text/plain", [about, ...entries.reverse()].join("\n"));
}

/** What the author typed is indented, so that it cannot pass for someone else's message. @param {Wire.Message} message */
function asText({ timestamp, system, username, editedAt, content, attachments = [] }) {
  const name = system ? "(the app)" : plainName(fullNameOf(personOf(username)));
  const lines = [
    ...(content ? unescaped(content).split(/\r\n|[\n\v\f\r\x85\u2028\u2029]/) : []),
    ...attachments.map((file) => `[File: ${plainName(file.name)}]`),
  ];
  return `${utc(timestamp)}  ${name}${editedAt ? " (edited)" : ""}\n${lines.map((line) => `    ${line}\n`).join("")}`;
}

/** @param {number} time */
const utc = (time) => `${new Date(time).toISOString().slice(0, 19).replace("T", " ")} UTC`;

/** @param {Scope} scope */
function requireOpen(scope) {
  if (!scope.isOpen) throw new Error("The download stopped when you left its page.");
}

/** @param {string} name @param {string} type @param {string} text */
function save(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  h("a", "", { href, download: plainName(name) }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
