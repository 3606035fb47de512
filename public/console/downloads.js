// Files for the operator to save: one person's data, and one room's messages. Each is saved whole or not at all.

import { plainName, unescaped } from "../client/base/text.js";
import { h } from "../client/elements/dom.js";
import { nameOf } from "../client/elements/people.js";
import { call } from "./api.js";
import { loadAuthors, MOST_NAMED } from "./messages/message.js";
import { handleOf, personOf, someOf, titleOf } from "./names.js";
import { counted } from "./parts/words.js";

/** @import { Scope } from "../client/base/scope.js" */
/** @import { Wire } from "../client/types.js" */
/** @typedef {(messages: number) => void} Progress */

const LARGEST_PAGE = 500;
const QUOTED_LETTERS = 80;
const LINE_BREAK = /\r\n|[\n\v\f\r\x85\u2028\u2029]/;

/** @param {Scope} scope @param {string} user @param {Progress} onProgress @returns {Promise<Wire.Message[]>} */
export async function downloadData(scope, user, onProgress) {
  /** @type {Wire.UserData} */
  const all = { profile: { username: user }, rooms: [], messages: [], reactions: [] };
  let cursor;
  do {
    /** @type {Wire.UserData} */
    const page = await call("exportUser", { user, cursor });
    requireOpen(scope);
    all.profile = page.profile;
    all.rooms.push(...page.rooms);
    all.messages.push(...page.messages);
    all.reactions.push(...page.reactions);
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
  /** @type {Map<string, Wire.Message>} */
  const byId = new Map();
  let before;
  do {
    /** @type {Wire.Actions["getMessages"]["answer"]} */
    const page = await call("getMessages", { roomId: room.id, limit: LARGEST_PAGE, before, download: "1" });
    if (page.gap) throw new Error("Messages were deleted meanwhile. Try again.");
    await loadAuthors(page.messages);
    requireOpen(scope);
    for (const message of page.messages) byId.set(message.id, message);
    onProgress(byId.size);
    before = page.hasMore ? page.messages.at(-1)?.id : undefined;
  } while (before);
  const entries = [...byId.values()].map((message) => asText(message, byId));
  const title = plainName(titleOf(room));
  const about = `${title} (${room.id})\n${counted(entries.length, "message")}, as of ${utc(Date.now())}\n`;
  save(`${title}.txt`, "text/plain", [about, ...entries.reverse()].join("\n"));
}

/**
 * What the author typed is indented furthest, so that it cannot pass for a line of ours.
 * @param {Wire.Message} message @param {Map<string, Wire.Message>} byId
 */
function asText(message, byId) {
  const { replyTo, editedAt, reactions = {} } = message;
  const lines = [
    `${timeAndSender(message)}${editedAt ? " (edited)" : ""}`,
    ...(replyTo ? [`  In reply to ${quoteOf(byId.get(replyTo))}`] : []),
    ...linesOf(message).map((line) => `    ${line}`),
    ...Object.entries(reactions).map(
      ([emoji, names]) => `  ${emoji} ${plainName(someOf(names, MOST_NAMED))}`,
    ),
  ];
  return `${lines.join("\n")}\n`;
}

/** @param {Wire.Message} message */
function timeAndSender({ timestamp, system, username }) {
  const profile = personOf(username);
  const sender = system ? "(the app)" : plainName(`${nameOf(profile)} (${handleOf(profile)})`);
  return `${utc(timestamp)}  ${sender}`;
}

/** @param {Wire.Message} message */
const linesOf = ({ content, attachments = [] }) => [
  ...(content ? unescaped(content).split(LINE_BREAK) : []),
  ...attachments.map((file) => `[File: ${plainName(file.name)}]`),
];

/** @param {Wire.Message | undefined} original */
function quoteOf(original) {
  if (!original) return "a message that has been deleted";
  const letters = [...linesOf(original).join(" ")];
  const start = letters.slice(0, QUOTED_LETTERS).join("") + (letters.length > QUOTED_LETTERS ? "…" : "");
  return `${timeAndSender(original)}: “${start}”`;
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
