// Shows an answer while its source is still writing it, and then sends it as ordinary messages.

import { backoff } from "../base/scope.js";
import { digestOf } from "../base/signing.js";
import { Draft, wait } from "./draft.js";
import { splitAt, withWholePairs } from "./splitting.js";

/** @import { ChatError } from "../base/http.js" */
/** @import { Message, Server } from "../server-types.js" */

const TICK_MS = 250;
// Unchanged text is shown again this often, for someone who has just opened the room, and to hear of a stop.
const REPEAT_MS = 490;
// Long enough for the chat to restart, and well within the ten minutes for which it knows a retry.
const PATIENCE_MS = 300_000;
const LONGEST_ID = 64;

/** @param {Server["call"]} call @param {Parameters<Server["stream"]>} given @returns {ReturnType<Server["stream"]>} */
export async function stream(call, ...[roomId, source, options = {}]) {
  const { as, clientId, stallSeconds = 60, ...fields } = options;
  const [draft, answerId] = [new Draft(source), clientId || crypto.randomUUID()];
  /** @type {Message[]} */
  const messages = [];
  let [id, stopped] = [answerId.length > LONGEST_ID ? await digestOf(answerId) : answerId, false];

  /** @param {string} content @param {true} [interrupted] */
  async function send(content, interrupted) {
    const part = { ...(messages.length ? {} : fields), roomId, content, clientId: id, interrupted };
    messages.push((await patiently(() => call("sendMessage", part, { as }))).message);
    id = await digestOf(`${messages.length} ${answerId}`); // so that a repeat stores no part twice
  }

  /** @param {number} most */
  async function sendFullParts(most) {
    while (draft.isLongerThan(most)) {
      const [part, rest] = splitAt(draft.text, most);
      draft.text = rest;
      if (part.trim()) await send(part);
    }
  }

  /** A call that fails in passing is not retried, since the next one has all the text. @param {{ content: string } | { withdrawn: true }} news */
  const show = (news) =>
    call("streamMessage", { roomId, clientId: id, ...news }, { as }).then(
      (answer) => answer.stopped,
      (/** @type {ChatError} */ error) => (error.isPassing ? false : Promise.reject(error)),
    );

  try {
    const most = (await patiently(() => call("getConfig"))).limits?.messageLength ?? 1000;
    const reading = draft.read(most, stallSeconds);
    for (let [shown, shownAt] = ["", 0]; !draft.isOver; ) {
      await sendFullParts(most);
      const [content, now] = [withWholePairs(draft.text.slice(0, most)), Date.now()];
      if (content !== shown || now - shownAt >= REPEAT_MS)
        [shown, shownAt, stopped] = [content, now, await show({ content })];
      if (stopped) draft.cancel();
      else await Promise.race([wait(now + TICK_MS + 1 - Date.now()), reading]);
    }
    await sendFullParts(most);
    if (draft.text.trim()) await send(draft.text.slice(0, most), draft.isWhole ? undefined : true);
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
