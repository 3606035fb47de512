// Keeps the chat signed in as whoever is signed in to the app. The app's token URL says who that is.

import { asChatError, hasCode } from "../client/base/http.js";
import { backoff, Scope } from "../client/base/scope.js";
import { subjectOf } from "../client/session/jwt.js";

/** @import { Chat } from "../client/types.js" */

const JWT = /^[\w-]+\.[\w-]+\.[\w-]+$/;
const TIME_LIMIT_MS = 10_000;

export class AppUser {
  /** @type {string | null | undefined} This is null while nobody is signed in, and undefined until the app has answered. */
  #subject;
  /** @type {Promise<void> | undefined} */
  #asking;
  /** @type {Promise<void> | undefined} */
  #signingIn;
  #failures = 0;
  #retry = new Scope();
  #onKnown = () => {};
  #chat;
  #url;
  #otherTabs;

  /** @param {Chat} chat @param {URL} url */
  constructor(chat, url) {
    this.#chat = chat;
    this.#url = url;
    /** @type {Promise<void>} This resolves once there is a session, or it is known that there will be none. */
    this.known = new Promise((resolve) => {
      this.#onKnown = resolve;
    });
    chat.session.subscribe(({ username }) => username && this.#onKnown());
    this.#otherTabs = new BroadcastChannel(`chat-rooms:${url}`);
    this.#otherTabs.onmessage = ({ data: subject }) => {
      if (subject === this.#subject) return;
      this.#changeTo(undefined);
      this.#ask({ tellsOtherTabs: false });
    };
    const onReturn = () => document.hidden || this.#asking || this.#ask();
    document.addEventListener("visibilitychange", onReturn);
    addEventListener("focus", onReturn);
    addEventListener("pageshow", ({ persisted }) => persisted && this.#ask());
    this.#ask();
  }

  /** An app can sign someone in without loading a page, so each new element calls this. */
  askIfSignedOut() {
    if (!this.#chat.session.getSnapshot().username && !this.#asking && !this.#signingIn) this.#ask();
  }

  /** If several requests are out, only the answer to the newest counts. */
  #ask({ tellsOtherTabs = true } = {}) {
    this.#retry.close();
    const asking = this.#fetchJwt().then(
      (jwt) => void (isNewest() && this.#follow(jwt, tellsOtherTabs)),
      (error) => void (isNewest() && this.#tryAgain(error)),
    );
    const isNewest = () => this.#asking === asking;
    this.#asking = asking;
    asking.then(() => {
      if (isNewest()) this.#asking = undefined;
    });
  }

  /** Gives null if nobody is signed in to the app. */
  async #fetchJwt() {
    const signal = AbortSignal.timeout(TIME_LIMIT_MS);
    const response = await fetch(this.#url, { credentials: "include", cache: "no-store", signal });
    if (response.status === 401 || response.status === 403) return null;
    const text = (await response.text()).trim();
    if (response.ok && JWT.test(text)) return text;
    throw new Error(`${this.#url.pathname} must answer with a JWT as plain text, or else with 401 or 403`);
  }

  /** @param {string | null} jwt @param {boolean} tellsOtherTabs */
  #follow(jwt, tellsOtherTabs) {
    const subject = jwt && subjectOf(jwt);
    if (subject !== this.#subject) {
      this.#changeTo(subject);
      if (tellsOtherTabs) this.#otherTabs.postMessage(subject);
    }
    if (!jwt) this.#staySignedOut();
    else if (!this.#chat.session.getSnapshot().username) this.#signingIn ??= this.#signIn(jwt);
  }

  /** @param {string | null | undefined} subject */
  #changeTo(subject) {
    [this.#subject, this.#signingIn] = [subject, undefined];
    this.#chat.endSession();
  }

  /** @param {string} firstJwt */
  async #signIn(firstJwt) {
    const subject = this.#subject;
    const getJwt = async ({ refresh = false }) => {
      const jwt = refresh ? await this.#fetchJwt() : firstJwt;
      if (jwt && subjectOf(jwt) === subject) return jwt;
      if (subject === this.#subject) this.#follow(jwt, true);
      return null;
    };
    // Nothing is sent or marked read as the last person while the app may be about to name another.
    const beforeRequest = async () => {
      while (this.#asking) await this.#asking;
      return this.#subject && subject !== this.#subject;
    };
    try {
      await this.#chat.signIn({ getJwt, beforeRequest, keepTrying: true });
      this.#failures = 0;
    } catch (error) {
      if (hasCode(error, "banned")) this.#staySignedOut();
      else if (subject === this.#subject && !hasCode(error, "closed")) this.#tryAgain(error);
    }
    if (subject === this.#subject) this.#signingIn = undefined;
  }

  /** An app signs out on its server, so this may be the first that the browser hears of it. */
  #staySignedOut() {
    this.#chat.push.pause();
    this.#onKnown();
  }

  /** @param {unknown} error */
  #tryAgain(error) {
    if (!this.#failures) console.warn("The chat cannot sign in, and keeps trying.", error);
    this.#retry.close();
    this.#retry = new Scope();
    this.#retry.after(asChatError(error).retryAfter * 1000 || backoff(this.#failures++), () => this.#ask());
  }
}
