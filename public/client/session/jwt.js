// Gets a JWT that the server accepts from the app's `getJwt`, which may hang, or give nothing or a stale one.

import { fromBase64 } from "../base/base64.js";
import { ChatError, hasCode } from "../base/http.js";
import { backoff } from "../base/scope.js";

/** @import { Scope } from "../base/scope.js" */
/** @import { OwnUser } from "../types.js" */

const TRIES = 4;
const TIME_LIMIT_MS = 10_000;

/** Tells one person's JWTs from another's without the server. It checks no signature. @param {string} jwt */
export function subjectOf(jwt) {
  try {
    const claims = jwt.split(".")[1].replace(/-/g, "+").replace(/_/g, "/");
    const { iss, sub } = JSON.parse(new TextDecoder().decode(fromBase64(claims)));
    return JSON.stringify([iss, sub]);
  } catch {
    return "";
  }
}

/**
 * @template T
 * @param {Scope} scope
 * @param {OwnUser["getJwt"]} getJwt
 * @param {boolean} isRenewal
 * @param {(token: string) => Promise<T>} present shows the JWT to the server
 * @returns {Promise<[token: string, answer: T]>}
 */
export async function acceptedJwt(scope, getJwt, isRenewal, present) {
  for (let failures = 0; ; failures++) {
    /** @type {string | null | undefined} */
    let token;
    try {
      token = await inTime(scope, getJwt({ refresh: isRenewal || failures > 0 }));
      if (!token) throw new ChatError("getJwt gave no JWT", "unauthorized");
      return [token, await present(token)];
    } catch (error) {
      const isStale = hasCode(error, "jwt_expired") || (isRenewal && hasCode(error, "unauthorized"));
      const mayPass = token ? isStale : isRenewal || error instanceof ChatError;
      if (!mayPass || failures + 1 === TRIES || !scope.isOpen) throw error;
    }
    await scope.wait(backoff(failures));
  }
}

/** @template T @param {Scope} scope @param {T | Promise<T>} answer @returns {Promise<T>} */
async function inTime(scope, answer) {
  const waiting = scope.child();
  const late = waiting.wait(TIME_LIMIT_MS).then(() => {
    throw new ChatError("getJwt did not answer", scope.isOpen ? "network" : "closed");
  });
  return Promise.race([answer, late]).finally(() => waiting.close());
}
