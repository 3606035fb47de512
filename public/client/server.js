// This is the client for an app's backend. It needs only fetch and WebCrypto. server-types.d.ts describes it.

import { answerer } from "./backend/answering.js";
import { withType } from "./backend/file-types.js";
import { history, inBatches, inbox, pages } from "./backend/paging.js";
import { stream } from "./backend/streaming.js";
import { ChatError, sender } from "./base/http.js";
import { REPEATABLE } from "./base/methods.js";
import { backoff, Scope } from "./base/scope.js";
import { isSignedBy, signJwt } from "./base/signing.js";
import { unescaped } from "./base/text.js";
import { put } from "./sending/uploads.js";

export { ChatError };

/** @import * as Types from "./server-types.js" */

const TRIES = 4;
const SKEW_SECONDS = 300;
const CONSOLE_SECONDS = 8 * 3600;

/** @type {typeof Types.createServer} */
export function createServer({ key, ...options }) {
  if (isBrowser())
    throw new Error("chat-rooms-client/server holds your secret key, so it must not run in a browser");
  if (!(key?.length >= 32)) throw new TypeError("key must be the chat's CHAT_SERVER_KEY");
  const token = key.split(",")[0].trim();
  const scope = new Scope();
  // Some frameworks, such as Next.js, would otherwise keep the answer to a GET.
  /** @type {typeof fetch} */
  const uncached = (url, init) => (options.fetch ?? fetch)(url, { ...init, cache: "no-store" });
  const request = sender({ url: apiAt(`${options.url}`), fetch: uncached }, scope);

  /** @param {string} action @param {any} fields @param {Types.Acting} acting */
  async function call(action, fields = {}, acting = {}) {
    const as = acting.as === undefined ? undefined : `${acting.as}`;
    const all =
      action === "sendMessage" ? { ...fields, clientId: fields.clientId ?? crypto.randomUUID() } : fields;
    // A second try would find its condition changed by the first, and report a race that it won as lost.
    const hasCondition = fields.ifTag || fields.ifRetentionDays !== undefined;
    const isSafe = REPEATABLE.includes(action) && !hasCondition;
    for (let failures = 0; ; failures++) {
      try {
        return withText(await request(action, all, { token, as }));
      } catch (thrown) {
        const { isPassing, retryAfter } = /** @type {ChatError} */ (thrown);
        if (!isSafe || !isPassing || retryAfter > 10 || failures + 1 === TRIES) throw thrown;
        await scope.wait(retryAfter * 1000 || backoff(failures - 1));
      }
    }
  }

  /** @param {string} roomId @param {string[] | undefined} ids @param {Iterable<Blob>} files @param {Types.UserId} [as] */
  async function withUploads(roomId, ids, files = [], as = undefined) {
    const all = [...(ids ?? [])];
    for (const file of files) {
      const link = await call("createUpload", { ...withType(file), roomId }, { as });
      await put(scope, link, file, options.fetch ?? fetch, () => {});
      all.push(link.id);
    }
    return all.length ? all : undefined;
  }

  /** @param {object} claims @param {number} seconds */
  function signed(claims, seconds) {
    const now = Math.floor(Date.now() / 1000);
    return signJwt({ ...claims, iat: now, exp: now + seconds }, token);
  }

  return {
    call,
    async token(id, { seconds = 3600, claims } = {}) {
      if (!(typeof id === "string" ? id : Number.isSafeInteger(id)))
        throw new TypeError("token needs a user's id");
      return signed({ ...claims, iss: "chat-rooms", sub: `${id}` }, seconds);
    },
    async consoleLink(name) {
      if (typeof name !== "string" || !name.trim())
        throw new TypeError("consoleLink needs the name of a member of your staff");
      const base = `${options.url}`.replace(/(\/api\/chat[-_]rooms)?\/*$/, "");
      return `${base}/console#${await signed({ iss: "chat-rooms-operator", sub: name }, CONSOLE_SECONDS)}`;
    },
    putUsers: async (users) => (await call("putUsers", { users })).profiles,
    putRoom: async (roomId, fields) => (await call("putRoom", { ...fields, roomId })).room,
    deleteRoom: async (roomId) => void (await call("deleteRoom", { roomId })),
    async send(roomId, content, { as, files, ...fields } = {}) {
      const attachments = await withUploads(roomId, fields.attachments, files, as);
      return (await call("sendMessage", { ...fields, attachments, roomId, content }, { as })).message;
    },
    stream: (...given) => stream(call, ...given),
    answerUnread: answerer(call),
    async importMessages(roomId, messages) {
      const totals = { imported: 0, skipped: 0 };
      for await (const batch of inBatches(messages)) {
        const ready = [];
        for (const { files, ...message } of batch)
          ready.push({ ...message, attachments: await withUploads(roomId, message.attachments, files) });
        const { imported, skipped } = await call("importMessages", { roomId, messages: ready });
        totals.imported += imported;
        totals.skipped += skipped;
      }
      return totals;
    },
    async *listRooms(query = {}) {
      for await (const { rooms } of pages(call, "listRooms", query)) yield* rooms;
    },
    history: (roomId) => history(call, roomId),
    inbox: (id) => inbox(call, id),
    exportUser: (userId) => pages(call, "exportUser", { userId }),
  };
}

/** @type {typeof Types.verifyWebhook} */
export async function verifyWebhook(request, secret) {
  if (!secret?.startsWith("whsec_")) throw new TypeError("secret must be the chat's CHAT_WEBHOOK_SECRET");
  const [id, time, signatures] = ["id", "timestamp", "signature"].map(
    (name) => request.headers.get(`webhook-${name}`) ?? "",
  );
  const body = await request.text();
  if (!(Math.abs(Date.now() / 1000 - Number(time)) <= SKEW_SECONDS))
    throw new ChatError("The webhook's timestamp is missing or too old", "unauthorized", 401);
  const key = secret.trim().slice("whsec_".length).replace(/=+$/, ""); // The server takes any padding.
  for (const signature of signatures.split(" ").filter((each) => each.startsWith("v1,")))
    if (await isSignedBy(key, `${id}.${time}.${body}`, signature.slice(3)))
      return { ...JSON.parse(body), id };
  throw new ChatError("The webhook's signature does not match", "unauthorized", 401);
}

/** An app may have given the API any path, so only a bare host or a folder is the chat's address. @param {string} url */
function apiAt(url) {
  const isFolder = /^\w+:\/\/[^/]*$|(?<!\/api\/chat[-_]rooms)\/$/.test(url);
  return isFolder ? `${url.replace(/\/$/, "")}/api/chat-rooms` : url;
}

function isBrowser() {
  const { userAgent = "", product = "" } = globalThis.navigator ?? {};
  const isWorker = "importScripts" in globalThis && userAgent.startsWith("Mozilla/");
  return "document" in globalThis || isWorker || product === "ReactNative";
}

/** Adds `text` to every message in an answer. An app's `data` is left as it is. @param {any} value @returns {any} */
function withText(value) {
  if (typeof value !== "object" || !value) return value;
  for (const [name, part] of Object.entries(value))
    if (name !== "data" || Array.isArray(part)) withText(part);
  if (typeof value.content === "string") value.text = unescaped(value.content);
  return value;
}
