// Long lists for the backend: reading them page by page, and sending them batch by batch.

/** @typedef {(action: string, fields: object) => Promise<any>} Call */

// What one importMessages call holds, to stay within the time and the size that Vercel and Lambda allow.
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

/** Newest first. @param {Call} call @param {string} roomId */
export async function* history(call, roomId) {
  for (let before; ; ) {
    const { messages, hasMore = true } = await call("getMessages", { roomId, limit: 500, before });
    yield* messages;
    if (!(hasMore && messages.length)) return;
    before = messages.at(-1).id;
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
