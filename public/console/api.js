// Calls to the API, as the operator.

import { Clock } from "../client/base/clock.js";
import { ChatError, sender } from "../client/base/http.js";
import { Scope } from "../client/base/scope.js";

/** @import { Action, Wire } from "../client/types.js" */

export const clock = new Clock();

const lifetime = new Scope();
const send = sender({ url: new URL("api/chat-rooms", location.href) }, lifetime, clock);
let caller = { token: "", onRefusal: (/** @type {ChatError} */ _error) => {} };

/** @param {string} token @param {(error: ChatError) => void} onRefusal is called when the server refuses the token */
export function callWith(token, onRefusal) {
  caller = { token, onRefusal };
}

/**
 * @template {Action} Name
 * @param {Name} action @param {Wire.Actions[Name]["fields"]} [fields]
 * @returns {Promise<Wire.Actions[Name]["answer"]>}
 */
export async function call(action, fields) {
  const { token, onRefusal } = caller;
  for (;;) {
    try {
      return await send(action, fields, { token });
    } catch (thrown) {
      const error = /** @type {ChatError} */ (thrown);
      if (error.status === 401) onRefusal(error);
      if (!isUnfinished(error)) throw error;
      await lifetime.wait(error.retryAfter * 1000);
    }
  }
}

/** Erasing and indexing go on where they stopped. An outage asks for a longer wait. @param {ChatError} error */
const isUnfinished = ({ status, retryAfter }) => status === 503 && retryAfter === 1;

/** Gives null in place of a 404. @template T @param {Promise<T>} answer */
export const unlessGone = (answer) =>
  answer.catch((error) =>
    error instanceof ChatError && error.status === 404 ? null : Promise.reject(error),
  );

/** @param {unknown} error */
export function inWords(error) {
  const { code, status, message } = /** @type {ChatError} */ (error);
  if (code === "network" || status === 502 || status === 504)
    return "The chat's server does not answer. It may be restarting, or you may be offline.";
  return message.replace(/\.?$/, ".");
}
