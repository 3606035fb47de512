// Makes one attempt at sending one message: its files first, and then the message itself.

import { hasCode, sessionEnded } from "../base/http.js";

/** @import { Context } from "../index.js" */
/** @import { Entry } from "./outbox.js" */
/** @import { Wire } from "../types.js" */

// The server remembers a clientId for ten minutes.
const SAFE_RETRY_MS = 540_000;

/** @param {Context} context @param {string} roomId @param {Entry} entry @param {() => void} onProgress */
export async function deliver(context, roomId, { unsent, uploads }, onProgress) {
  const { call, clock, scope, session, unsent: stored } = context;
  const {
    key: clientId,
    text: content,
    replyTo,
    data,
    mentions,
    mentionsEveryone,
    files,
    timestamp,
    seenSeq,
  } = unsent;
  const username = session.username ?? "";
  if (Math.abs(clock.now - timestamp) > SAFE_RETRY_MS) {
    const { messages } = await call("getMessages", { roomId, limit: 100 });
    const earlier = messages.find(
      (message) => message.clientId === clientId && message.username === username,
    );
    if (earlier) return earlier;
  }
  const attachments =
    files &&
    (await uploads.run(context, roomId, unsent, (hasArrived) => {
      if (hasArrived) stored.put(roomId, unsent);
      onProgress();
    }));
  /** @param {string} [replyTo] @returns {Promise<Wire.Message>} */
  async function send(replyTo) {
    if (!scope.isOpen) throw sessionEnded();
    const written = { content, data, mentions, mentionsEveryone, attachments, replyTo };
    return (await call("sendMessage", { roomId, username, clientId, seenSeq, ...written })).message;
  }
  // If the message that it answers has gone, it is sent without the link.
  return send(replyTo).catch((error) =>
    replyTo && hasCode(error, "not_found") ? send() : Promise.reject(error),
  );
}
