// Reads long lists page by page, and sends them batch by batch.

/** @import { Acting, UserId } from "../server-types.js" */
/** @typedef {(action: string, fields: object, acting?: Acting) => Promise<any>} Call */

// One importMessages call holds at most this much, to stay within the time and the size that Vercel and Lambda allow.
const MOST = { messages: 500, characters: 500_000, files: 20, people: 2000 };

/** @param {Call} call @param {string} action @param {object} query */
export async function* pages(call, action, query) {
  let cursor;
  do {
    const page = await call(action, { ...query, cursor });
    cursor = page.cursor;
    yield page;
  } while (cursor);
}

/** Yields the newest first. @param {Call} call @param {string} roomId */
export async function* history(call, roomId, limit = 500) {
  for (let before; ; ) {
    const { messages, hasMore = true } = await call("getMessages", { roomId, limit, before });
    yield* messages;
    if (!(hasMore && messages.length)) return;
    before = messages.at(-1).id;
  }
}

/** @param {Call} call @param {UserId} as */
export async function* inbox(call, as) {
  for (let offset = 0; ; ) {
    const { rooms, hasMore } = await call("getInbox", { offset }, { as });
    yield* rooms;
    if (!hasMore) return;
    offset += rooms.length;
  }
}

/** @template {import("../server-types.js").OldMessage} T @param {Iterable<T> | AsyncIterable<T>} messages */
export async function* inBatches(messages) {
  let [batch, characters, files, people] = [/** @type {T[]} */ ([]), 0, 0, 0];
  for await (const message of messages) {
    batch.push(message);
    characters += JSON.stringify(message).length;
    files += (message.files?.length ?? 0) + (message.attachments?.length ?? 0);
    people += 1 + [message.mentions ?? [], ...Object.values(message.reactions ?? {})].flat().length;
    const isFull = characters > MOST.characters || files >= MOST.files || people > MOST.people;
    if (isFull || batch.length === MOST.messages) {
      yield batch;
      [batch, characters, files, people] = [[], 0, 0, 0];
    }
  }
  if (batch.length) yield batch;
}
