// Uses the server helper's long lists and its answers against a real chat. It takes the chat's URL and its key.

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

await server.putUsers([{ id: "U1", username: "maya" }]);
await server.putRoom("news", { members: [{ id: "U1" }], channel: { topic: "Club news" } });
const { id: messageId } = await server.send("news", "Meet <here>", { mentionsEveryone: true });
await server.call("setPin", { roomId: "news", messageId, on: true }, { as: "U1" });
const [pinned] = (await server.call("getPins", { roomId: "news" })).messages;
assert.deepEqual([pinned.text, pinned.mentionsEveryone], ["Meet <here>", true]);
const invite = await server.call("createInvite", { user: "maya" });
assert.equal((await server.call("listInvites")).invites[0].id, invite.id);

const textsIn = async (roomId) =>
  (await all(server.history(roomId)))
    .reverse()
    .map(({ text, interrupted }) => text + (interrupted ? "!" : ""));

const long = "Same ".repeat(2000);
for (const [n, first] of ["Yes.", "Other ".repeat(1000), "Same ".repeat(800), long].entries()) {
  const { id } = await server.putRoom(`repeat-${n}`, { members: [{ id: "bot" }] });
  const options = { as: "bot", clientId: "q".repeat(30 * n + 1) };
  await server.stream(id, [first], options);
  const before = await textsIn(id);
  await server.stream(id, [long], options);
  assert.deepEqual([await textsIn(id), before.join(" ").trim()], [before, first.trim()]);
}

const afterCrashes = [
  [null, ["Re: One"]],
  [{}, ["First"]],
  [{ interrupted: true }, ["First!", "Re: One"]],
  [{ continues: true }, ["First", "…!", "Re: One"]],
];
for (const [n, [leftBehind, inTheEnd]] of afterCrashes.entries()) {
  const [as, asked] = [`bot-${n}`, []];
  const { id } = await server.putRoom(`desk-${n}`, { members: [{ id: "sam" }, { id: as }] });
  for (const text of ["One", "Two"]) await server.send(id, text, { as: "sam" });
  async function crash(_, options) {
    if (leftBehind) await server.send(id, "First", { ...options, ...leftBehind });
    throw new Error("crash");
  }
  const answer = ({ text }, options) => asked.push(text) && server.stream(id, [`Re: ${text}`], options);
  await assert.rejects(server.answerUnread(id, crash, { as }), /crash/);
  await Promise.all([1, 2, 3].map(() => server.answerUnread(id, answer, { as })));
  assert.deepEqual(await textsIn(id), ["One", "Two", ...inTheEnd, "Re: Two"]);
  assert.equal(asked.length, new Set(asked).size);
  assert.deepEqual(
    (await all(server.inbox(as))).map(({ unread }) => unread),
    [0],
  );
}
