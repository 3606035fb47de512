// Makes one request to the API, and defines the one kind of error.

import { METHODS } from "./methods.js";

/** @import { Clock } from "./clock.js" */
/** @import { Scope } from "./scope.js" */
/** @import * as Types from "../types.js" */

const TIMEOUT_MS = 20_000;

export class ChatError extends Error {
  name = "ChatError";

  /** @param {string} message @param {Types.ChatError["code"]} code */
  constructor(message, code, status = 0, retryAfter = 0) {
    super(message);
    this.code = code;
    this.status = status;
    this.retryAfter = retryAfter;
    this.isPassing = code === "network" || status === 429 || status >= 500;
  }
}

/**
 * @typedef {{ username?: string, token: string, as?: string }} Credentials
 * @typedef {(action: string, fields?: object, credentials?: Credentials | null) => Promise<any>} Send
 */

/** This does not use URLSearchParams, since React Native's is incomplete. @param {object} fields */
const queryOf = (fields) =>
  Object.entries(fields)
    .filter(([, value]) => value != null)
    .map(
      ([name, value]) => `${name}=${encodeURIComponent(`${value}`.replace(/[\ud800-\udfff]/gu, "\ufffd"))}`,
    )
    .join("&");

/**
 * @param {Pick<Types.Options, "url" | "fetch">} options @param {Scope} scope @param {Clock} [clock]
 * @param {() => void} [onBack] the server has answered, after a request that it did not
 * @returns {Send}
 */
export function sender(options, scope, clock, onBack) {
  let isDown = false;
  return async (action, fields = {}, credentials = null) => {
    const method = METHODS[action] ?? "POST";
    const query = queryOf({ action, api: 2, as: credentials?.as, ...(method === "POST" ? {} : fields) });
    const headers = new Headers(method === "POST" ? { "Content-Type": "application/json" } : {});
    if (credentials) headers.set("Authorization", `Bearer ${credentials.token}`);
    if (credentials?.username) headers.set("X-Username", credentials.username);

    const [request, controller] = [scope.child(), new AbortController()];
    request.add(() => controller.abort());
    request.after(TIMEOUT_MS, () => request.close());
    try {
      const body = method === "POST" ? JSON.stringify(fields) : null;
      const init = { method, headers, body, signal: controller.signal };
      const response = await (options.fetch ?? fetch)(`${options.url}?${query}`, init);
      const time = Number(response.headers.get("X-Time"));
      if (time) clock?.set(time);
      const answer = await response.json().catch((error) => (response.ok ? Promise.reject(error) : null));
      if (response.ok && isDown) onBack?.();
      isDown = response.status >= 500;
      if (response.ok) return answer;
      throw new ChatError(
        answer?.error ?? `The server answered ${response.status}`,
        answer?.code ?? "server_error",
        response.status,
        Number(response.headers.get("Retry-After")) || 0,
      );
    } catch (error) {
      if (!scope.isOpen) throw new ChatError("The chat is closed", "closed");
      if (error instanceof ChatError) throw error;
      isDown = true;
      throw new ChatError("Could not reach the server", "network");
    } finally {
      request.close();
    }
  };
}

export const sessionEnded = () => new ChatError("The session has ended", "closed");

/** An error that is not ours comes from the app's `getJwt`, and counts as a network fault. @param {unknown} error @returns {ChatError} */
export const asChatError = (error) =>
  error instanceof ChatError ? error : new ChatError(String(error), "network");

/** @param {unknown} error @param {ChatError["code"][]} codes */
export const hasCode = (error, ...codes) => error instanceof ChatError && codes.includes(error.code);
