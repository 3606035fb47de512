import assert from "node:assert/strict";
import { test } from "node:test";
import { start } from "./world.js";

async function withInbox(t, options) {
  const world = await start(
    t,
    "private",
    (server) => [1, 2, 3, 4].map((n) => server.toggleOther(n)),
    options,
  );
  world.chat.inbox.subscribe(() => {});
  await world.pass(1000);
  world.asked.length = 0;
  return world;
}

const actions = ({ asked }) => asked.map(({ action, fields }) => `${action} ${fields.roomIds ?? ""}`.trim());
const ids = ({ chat }) => chat.inbox.getSnapshot().rooms.map(({ id }) => id);

test("one request confirms the inbox and the open room, and a hidden tab makes none", async (t) => {
  const world = await withInbox(t);
  await world.pass(200_000);
  assert.deepEqual(actions(world), ["checkInbox room"]);
  globalThis.document = { hidden: true };
  t.after(() => delete globalThis.document);
  await world.pass(1_000_000);
  assert.equal(world.asked.length, 1);
});

test("a burst of events without versions fetches that row once", async (t) => {
  const world = await withInbox(t);
  for (let n = 0; n < 5; n++) world.hear("room-message", { roomId: "other2", message: { id: `${n}` } });
  await world.pass(1000);
  assert.deepEqual(actions(world), ["getInbox other2"]);
});

test("an app can hold only the first rows, and load more", async (t) => {
  const world = await withInbox(t, { inboxLimit: 2 });
  const { inbox } = world.chat;
  assert.deepEqual([ids(world), inbox.getSnapshot().hasMore], [["room", "other1"], true]);
  world.server.toggleOther(1);
  world.hear(...world.server.events.at(-1));
  await world.pass(1000);
  assert.deepEqual(ids(world), ["room", "other2"]);
  await Promise.all([inbox.loadMore(), world.pass(1000)]);
  assert.deepEqual([ids(world).length, inbox.getSnapshot().hasMore], [4, false]);
});

for (const [type, life] of [
  ["group", 100_000],
  ["private", undefined],
])
  test(`a new message gives the row of a ${type} room the time when it expires, if any`, async (t) => {
    const world = await start(t, type);
    world.chat.inbox.subscribe(() => {});
    await world.pass(200);
    const { timestamp } = world.server.send("them", "hello");
    world.hear(...world.server.events.pop());
    assert.equal(world.chat.inbox.getSnapshot().rooms[0].expiresAt, life && timestamp + life);
  });
