// Takes an assistant through a room's unread messages. The assistant's read mark is the only state. It moves
// once a message has been dealt with, so after a restart the work goes on from there.

import { history } from "./paging.js";
import { idAfter } from "./streaming.js";

/** @import { Message, Server, UserId } from "../server-types.js" */
/** @import { Call } from "./paging.js" */

const PAGE = 20;

/** Calls for one room take turns. @param {Call} call @returns {Server["answerUnread"]} */
export function answerer(call) {
  /** @type {Map<string, Promise<void>>} */
  const lastTurns = new Map();
  return (roomId, answer, { as }) => {
    const [place, work] = [`${roomId} ${as}`, () => workThrough(call, roomId, answer, as)];
    const turn = (lastTurns.get(place) ?? Promise.resolve()).then(work, work);
    lastTurns.set(place, turn);
    return turn.finally(() => lastTurns.get(place) === turn && lastTurns.delete(place));
  };
}

/** @param {Call} call @param {string} roomId @param {Parameters<Server["answerUnread"]>[1]} answer @param {UserId} as */
async function workThrough(call, roomId, answer, as) {
  /** Moves the read mark, and gives the messages after it, oldest first. @param {number | undefined} seq */
  async function readUpTo(seq) {
    const { readSeq } = await call("markRead", { roomId, seq }, { as });
    /** @type {Message[]} */
    const unread = [];
    for await (const message of history(call, roomId, PAGE)) {
      if (message.seq <= readSeq) break;
      unread.push(message);
    }
    return unread.reverse();
  }

  /** Gives null if the question has a whole answer. Half an answer is marked as cut short. @param {Message} question @param {Message[]} own */
  async function idForAnswer(question, own) {
    const start = own.map(({ data }) => data?.answers).lastIndexOf(question.id);
    if (start < 0) return question.id;
    let end = own.slice(start).find(({ continues }) => !continues) ?? own[own.length - 1];
    // If its writer is alive after all, the send gives their next part.
    while (end.continues) {
      const ending = { roomId, clientId: idAfter(end), content: "…", interrupted: true };
      end = (await call("sendMessage", ending, { as })).message;
    }
    return end.interrupted ? idAfter(end) : null;
  }

  let unread = await readUpTo(0);
  const [{ username }] = (await call("getProfiles", { userIds: as })).profiles;
  while (unread.length) {
    const own = unread.filter((each) => each.username === username);
    const question = unread.find((each) => each.username !== username && canBeAnswered(each));
    const clientId = question && (await idForAnswer(question, own));
    if (clientId) await answer(question, { as, clientId, data: { answers: question.id } });
    unread = await readUpTo((question ?? unread.at(-1))?.seq);
  }
}

/** @param {Message} message */
const canBeAnswered = (message) => !(message.system || message.continues || "importedAfter" in message);
