// Shows an answer while its source is still writing it, and then sends it as ordinary messages.
// The parts of a long answer are held back until it ends, so that a restart leaves no half of it behind.

import { backoff } from "../base/scope.js";
import { digestOf } from "../base/signing.js";
import { Draft, MOST_HELD, wait } from "./draft.js";
import { withWholePairs } from "./splitting.js";

/** @import { ChatError } from "../base/http.js" */
/** @import { Message, Server } from "../server-types.js" */

const TICK_MS = 250;
// Unchanged text is shown again this often, for someone who has just opened the room, and to hear of a stop.
const REPEAT_MS = 490;
// This is long enough for the chat to restart, and well within the ten minutes for which it knows a retry.
const PATIENCE_MS = 300_000;
const LONGEST_ID = 64;

/** Each part's clientId follows from the part before it, so that a repeat stores no part twice. @param {Message} message */
export const idAfter = (message) => `after-${message.id}`;

/** @param {Server["call"]} call @param {Parameters<Server["stream"]>} given @returns {ReturnType<Server["stream"]>} */
export async function stream(call, ...[roomId, source, options = {}]) {
  const { as, clientId, stallSeconds = 60, ...fields } = options;
  const [draft, answerId] = [new Draft(source), clientId || crypto.randomUUID()];
  /** @type {Message[]} */
  const messages = [];
  let [id, stopped] = [answerId.length > LONGEST_ID ? await digestOf(answerId) : answerId, false];
  let isAnswered = false; // Another answer has been stored under this clientId.

  /** @param {string} content @param {{ continues: true } | { interrupted?: true }} marks */
  async function send(content, marks) {
    if (isAnswered) return;
    const part = { ...(messages.length ? {} : fields), ...marks, roomId, content, clientId: id };
    const { message, differs } = await patiently(() => call("sendMessage", part, { as }));
    messages.push(message);
    isAnswered = Boolean(differs);
    if (isAnswered) draft.cancel();
    else id = idAfter(message);
  }

  /** @param {number} most */
  async function sendFullParts(most) {
    for (const part of draft.takeFullParts(most)) await send(part, { continues: true });
  }

  /** A call that fails in passing is not retried, since the next one has all the text. @param {{ content: string, isLong: true } | { withdrawn: true }} news */
  const show = (news) =>
    call("streamMessage", { roomId, clientId: id, ...news }, { as }).then(
      (answer) => answer.stopped,
      (/** @type {ChatError} */ error) => (error.isPassing ? false : Promise.reject(error)),
    );

  try {
    const most = (await patiently(() => call("getConfig"))).limits?.messageLength ?? 1000;
    const reading = draft.read(stallSeconds);
    for (let [shown, shownAt] = ["", 0]; !draft.isOver; ) {
      if (draft.isFull) await sendFullParts(most);
      const [content, now] = [withWholePairs(draft.text.slice(0, MOST_HELD)), Date.now()];
      if (content !== shown || now - shownAt >= REPEAT_MS)
        [shown, shownAt, stopped] = [content, now, await show({ content, isLong: true })];
      if (stopped) draft.cancel();
      else await Promise.race([wait(now + TICK_MS + 1 - Date.now()), reading]);
    }
    await sendFullParts(most);
    if (draft.text.trim()) await send(draft.text.slice(0, most), draft.isWhole ? {} : { interrupted: true });
    else await show({ withdrawn: true });
  } finally {
    draft.cancel();
  }
  if (draft.failure) throw draft.failure.error;
  return { messages, stopped };
}

/** @template T @param {() => Promise<T>} attempt */
async function patiently(attempt) {
  for (let [failures, until] = [0, Date.now() + PATIENCE_MS]; ; failures++) {
    try {
      return await attempt();
    } catch (error) {
      if (!(/** @type {ChatError} */ (error).isPassing) || Date.now() > until) throw error;
    }
    await wait(backoff(failures));
  }
}
