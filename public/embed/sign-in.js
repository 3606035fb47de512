// Signs in with the JWT that the app gives to its own user.

import { asChatError, hasCode } from "../client/base/http.js";
import { backoff, Scope } from "../client/base/scope.js";

/** @import { Chat } from "../client/types.js" */

const JWT = /^[\w-]+\.[\w-]+\.[\w-]+$/;

class SignedOut extends Error {}

/**
 * @param {Chat} chat @param {URL} url
 * @returns {() => Promise<void>} resolves once it is known who is there. It asks again if nobody was, since an app
 *   can sign someone in without loading a page.
 */
export function signInFrom(chat, url) {
  /** @type {Promise<void> | undefined} */
  let trying;

  /** @param {{ refresh: boolean }} options */
  async function getJwt({ refresh }) {
    const response = await fetch(url, { credentials: "include", cache: "no-store" });
    const isSignedOut = response.status === 401 || response.status === 403;
    if (isSignedOut && refresh) return null; // which ends the session
    if (isSignedOut) throw new SignedOut();
    const text = (await response.text()).trim();
    if (response.ok && JWT.test(text)) return text;
    throw new Error(`${url.pathname} must answer with a JWT as plain text, or else with 401 or 403`);
  }

  async function keepTrying() {
    for (let failures = 0; ; failures++) {
      try {
        return await chat.signIn({ getJwt });
      } catch (error) {
        if (hasCode(error, "closed")) return;
        // An app signs out on its server, and this is the first that the browser hears of it.
        if (error instanceof SignedOut || hasCode(error, "banned")) return void chat.push.pause();
        if (!failures) console.warn("The chat cannot sign in, and keeps trying.", error);
        await new Scope().wait(asChatError(error).retryAfter * 1000 || backoff(failures));
      }
    }
  }

  return async () => {
    if (chat.session.getSnapshot().username) return;
    trying ??= keepTrying().finally(() => {
      trying = undefined;
    });
    await trying;
  };
}
