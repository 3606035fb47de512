// Uses the server helper's long lists against a real chat. It takes the chat's URL and its key.

import assert from "node:assert/strict";
import { createServer } from "../../public/client/server.js";

const [url, key] = process.argv.slice(2);
const server = createServer({ url, key });

async function all(items) {
  const found = [];
  for await (const item of items) found.push(item);
  return found;
}

async function* oldMessages() {
  const timestamp = 1_600_000_000_000;
  for (let n = 0; n < 1200; n++)
    yield { key: n, userId: n % 2 ? "zoe" : "sam", content: `${n} < 1200`, timestamp };
  yield { key: "last", userId: "zoe", timestamp, replyTo: 0, files: [new File(["old"], "old.txt")] };
}

await server.putRoom("first", { members: [{ id: "zoe" }] });
assert.deepEqual(await server.importMessages("first", oldMessages()), { imported: 1201, skipped: 0 });
assert.deepEqual(await server.importMessages("first", oldMessages()), { imported: 0, skipped: 1201 });
await server.send("first", "", { as: "zoe", files: [new File(["new"], "new.txt", { type: "text/plain" })] });

const history = (await all(server.history("first"))).reverse();
assert.deepEqual(
  history.slice(0, 1200).map(({ text }) => text),
  Array.from({ length: 1200 }, (_, n) => `${n} < 1200`),
);
assert.equal(history[1200].replyTo, history[0].id);

const own = (await all(server.exportUser("zoe"))).flatMap(({ messages }) => messages);
const files = own.flatMap(({ attachments = [] }) => attachments);
assert.equal(own.length, 602);
assert.deepEqual(await Promise.all(files.map(async (file) => (await fetch(file.url)).text())), [
  "old",
  "new",
]);

for (let n = 0; n < 102; n++) await server.putRoom(`room-${n}`, { tags: ["open"] });
await server.deleteRoom("room-7");
const ids = (await all(server.listRooms({ tag: "open" }))).map(({ id }) => id);
assert.deepEqual([ids.length, new Set(ids).size, ids.includes("room-7")], [101, 101, false]);
