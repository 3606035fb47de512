import assert from "node:assert/strict";
import { test } from "node:test";
import { World } from "./world.js";

async function start(t, type, prepare = () => {}) {
  t.mock.timers.enable({ apis: ["setTimeout", "Date"] });
  const world = new World(t.mock.timers, type);
  t.after(() => world.chat.close());
  prepare(world.server);
  world.room.subscribe(() => {});
  await world.pass(100);
  return world;
}

const shown = ({ room }) => room.getSnapshot().messages.map(({ text, status }) => `${text}: ${status}`);
const asked = (world, name) => world.asked.filter(({ action }) => action === name);

test("an older page that arrives late undoes nothing", async (t) => {
  const world = await start(t, "private", (server) => [..."abcdef"].map((text) => server.send("them", text)));
  const { server, room } = world;
  room.loadOlder();
  await world.pass(50, ({ action }) => action === "getMessages");
  world.process(world.requests[0]);
  server.remove(server.held[5]);
  server.edit(server.held[4]);
  server.send("them", "g");
  for (const event of server.events.slice(6)) world.hear(...event);
  await world.pass(100, ({ action }) => action === "getMessages");
  assert.equal(shown(world).at(-1), "g: sent");
  await world.pass(50);
  assert.deepEqual(shown(world).slice(0, 2), ["edited 8: sent", "c: sent"]);
});

test("sends wait out Retry-After in order, and a refused one stays until it is discarded", async (t) => {
  const world = await start(t);
  world.refusals.sendMessage = [[429, "rate_limited", 7], [], [400, "invalid_request"]];
  const outcomes = Promise.all(["one", "two", "three"].map((text) => world.room.send(text)));
  const [{ key }] = world.room.getSnapshot().messages;
  await world.pass(1000);
  world.hear("pusher:subscription_succeeded");
  await world.pass(5000);
  assert.deepEqual(shown(world), ["one: pending", "two: pending", "three: pending"]);
  await world.pass(2000);
  assert.deepEqual(await outcomes, [true, false, true]);
  assert.deepEqual(shown(world), ["one: sent", "three: sent", "two: failed"]);
  const { messages } = world.room.getSnapshot();
  assert.deepEqual([messages[0].key, messages[2].error.code], [key, "invalid_request"]);
  world.room.discard(messages[2].key);
  assert.equal(shown(world).length, 2);
});

test("an unsent message outlasts a reload, and is stored once however late that is", async (t) => {
  const world = await start(t);
  world.room.send("arrived");
  world.room.send("never left");
  await world.pass(50, () => true);
  world.process(world.requests[0]);
  world.chat.close();
  t.mock.timers.tick(3_600_000);
  world.server.all = [];
  world.open();
  await world.pass(200);
  assert.deepEqual(
    world.server.held.map(({ content }) => content),
    ["never left", "arrived"],
  );
});

test("calls that find the token lapsed share one refresh, and a refused one ends the session", async (t) => {
  const world = await start(t);
  const lapsed = [401, "unauthorized"];
  world.server.refreshToken = () => ({ token: "second" });
  world.refusals.getInbox = [lapsed, lapsed];
  await Promise.all([world.chat.call("getInbox"), world.chat.call("getInbox"), world.pass(50)]);
  assert.deepEqual([asked(world, "refreshToken").length, world.asked.at(-1).token], [1, "Bearer second"]);

  world.refusals = { getInbox: [lapsed], refreshToken: [[503, "unavailable"]] };
  await Promise.all([assert.rejects(world.chat.call("getInbox"), { code: "unavailable" }), world.pass(50)]);
  assert.equal(world.chat.session.getSnapshot().username, "me");
  world.refusals = { getInbox: [lapsed], refreshToken: [lapsed] };
  await Promise.all([assert.rejects(world.chat.call("getInbox"), { code: "unauthorized" }), world.pass(50)]);
  assert.deepEqual(world.chat.session.getSnapshot(), { username: null, ended: "expired" });
});

test("an expired JWT is replaced", async (t) => {
  const [world, jwts] = [await start(t), ["old", "new"]];
  Object.assign(world.server, {
    signInWithJwt: () => ({ user: { username: "me" } }),
    verifyToken: () => ({}),
  });
  await Promise.all([world.chat.signIn({ getJwt: () => jwts.shift() }), world.pass(100)]);
  world.refusals.getInbox = [[401, "jwt_expired"]];
  await Promise.all([world.chat.call("getInbox"), world.pass(50)]);
  assert.deepEqual(
    asked(world, "getInbox").map(({ token }) => token),
    ["Bearer old", "Bearer new"],
  );
});

test("typing is repeated every five seconds and forgotten after eight", async (t) => {
  const world = await start(t);
  world.hear("typing", { roomId: "room", username: "them", typing: true });
  for (let second = 0; second < 7; second++) {
    world.room.setTyping();
    await world.pass(1000);
  }
  assert.deepEqual([asked(world, "setTyping").length, world.room.getSnapshot().typing], [2, ["them"]]);
  await world.pass(1100);
  assert.deepEqual(world.room.getSnapshot().typing, []);
});

test("a group's messages go when they expire, and text is as it was typed", async (t) => {
  const world = await start(t, "group", (server) => server.send("them", "&lt;b&gt; &amp;amp;"));
  assert.deepEqual(shown(world), ["<b> &amp;: sent"]);
  assert.throws(() => world.room.getSnapshot().messages.pop(), TypeError);
  await world.pass(101_000);
  assert.deepEqual(shown(world), []);
});

test("a room that can no longer be read is emptied", async (t) => {
  const world = await start(t, "private", (server) => server.send("them", "secret"));
  world.refusals.syncRoom = [[403, "not_a_member"]];
  world.hear("room-deleted", { roomId: "room" });
  await world.pass(100);
  assert.deepEqual([world.room.getSnapshot().status, shown(world)], ["gone", []]);
});
