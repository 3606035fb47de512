import assert from "node:assert/strict";
import { test } from "node:test";
import { asked, shown, start } from "./world.js";

const files = [new File(["bytes"], "a.txt")];
const uploading = ({ action }) => action === "upload";
const firstFile = ({ room }) => room.getSnapshot().messages[0].attachments[0];

test("a file keeps its place in the queue, is tried again, and its link is renewed", async (t) => {
  const world = await start(t);
  world.refusals.upload = [[503, "unavailable"]];
  world.room.send("", { files });
  world.room.send("after");
  await world.pass(100);
  assert.deepEqual([shown(world), firstFile(world).progress], [[": pending", "after: pending"], 0]);
  await world.pass(1000);
  assert.deepEqual([shown(world), asked(world, "createUpload").length], [[": sent", "after: sent"], 1]);
  const { url } = firstFile(world);
  await world.pass(3_100_000);
  assert.ok(url && firstFile(world).url > url);
});

test("discarding cancels the upload, and the day's limit holds nothing up", async (t) => {
  const world = await start(t);
  world.refusals.createUpload = [[], [429, "rate_limited", 80_000]];
  const outcomes = Promise.all([
    world.room.send("one", { files }),
    world.room.send("two", { files }),
    world.room.send("three"),
  ]);
  await world.pass(100, uploading);
  world.room.discard(world.room.getSnapshot().messages[0].key);
  await world.pass(200, uploading);
  assert.deepEqual(
    [await outcomes, shown(world), world.requests],
    [[false, false, true], ["three: sent", "two: failed"], []],
  );
});

for (const [held, outcome] of [
  ["upload", ["photo: sent", ": failed"]],
  ["sendMessage", ["photo: sent"]],
]) {
  test(`a reload during ${held} sends the text, also where no file can be kept`, async (t) => {
    const world = await start(t);
    world.room.send("photo", { files });
    await world.pass(100, ({ action }) => action === held);
    world.open();
    world.room.subscribe(() => {});
    await world.pass(200);
    assert.deepEqual(shown(world), outcome);
  });
}

test("a search goes on past pages without a match, and the room loads back to a result", async (t) => {
  const world = await start(t, "private", (server) =>
    [..."abcdefgh"].map((text) => server.send("them", text)),
  );
  world.server.searchMessages = ({ cursor }) =>
    cursor ? { messages: world.server.held.slice(-1) } : { messages: [], cursor: "on" };
  const [{ messages }] = await Promise.all([world.room.search("a"), world.pass(50)]);
  const [isLoaded] = await Promise.all([world.room.loadUntil(messages[0].id), world.pass(50)]);
  assert.deepEqual([isLoaded, shown(world)[0]], [true, "a: sent"]);
});
