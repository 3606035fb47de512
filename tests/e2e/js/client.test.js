import assert from "node:assert/strict";
import { test } from "node:test";
import { asked, shown, start } from "./world.js";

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

test("a wrong device clock hides no message and stops no typing", async (t) => {
  const world = await start(t, "group", (server) => server.send("them", "hello"));
  world.room.setTyping();
  const { now } = Date;
  for (const error of [86_400_000, -86_400_000]) {
    world.clockError = error;
    Date.now = () => now.call(Date) + error;
    world.hear("typing", { roomId: "room", username: "them", typing: true });
    await world.pass(6000);
    world.room.setTyping();
    assert.deepEqual(shown(world), ["hello: sent"]);
  }
  assert.equal(asked(world, "setTyping").length, 3);
});

test("changes to one message leave one at a time", async (t) => {
  const world = await start(t, "private", (server) => server.send("me", "hello"));
  Object.assign(world.server, { setReaction: () => ({}), editMessage: () => ({}) });
  world.refusals.setReaction = [[503, "unavailable"]];
  const changes = Promise.allSettled([world.room.react("m1", "👍"), world.room.edit("m1", "later")]);
  await world.pass(100, () => true);
  assert.deepEqual(
    world.requests.map(({ action }) => action),
    ["setReaction"],
  );
  await world.pass(100);
  assert.deepEqual(
    (await changes).map(({ status }) => status),
    ["rejected", "fulfilled"],
  );
});

test("a reply whose original has gone is sent without the link", async (t) => {
  const world = await start(t);
  world.refusals.sendMessage = [[404, "not_found"]];
  world.room.send("answer", { replyTo: "gone" });
  await world.pass(100);
  assert.deepEqual(
    asked(world, "sendMessage").map(({ fields }) => fields.replyTo),
    ["gone", undefined],
  );
  assert.deepEqual(shown(world), ["answer: sent"]);
});

test("a blocked person's messages are marked, at once", async (t) => {
  const world = await start(t, "private", (server) => server.send("them", "hello"));
  world.server.blockUser = () => ({ success: true });
  await Promise.all([world.chat.call("blockUser", { user: "Them", blocked: true }), world.pass(50)]);
  assert.deepEqual(world.chat.blocked.getSnapshot(), { users: ["them"] });
  assert.equal(world.room.getSnapshot().messages[0].isBlocked, true);
});

test("the status is not live while the browser is offline", async (t) => {
  const { chat } = await start(t);
  const statuses = ["offline", "online"].map(
    (name) => dispatchEvent(new Event(name)) && chat.connection.getSnapshot(),
  );
  assert.deepEqual(statuses, [{ status: "connecting" }, { status: "live" }]);
});

test("it needs neither crypto nor URLSearchParams, and refuses storage that answers later", async (t) => {
  const world = await start(t);
  for (const name of ["crypto", "URLSearchParams"]) {
    const was = Object.getOwnPropertyDescriptor(globalThis, name);
    delete globalThis[name];
    t.after(() => Object.defineProperty(globalThis, name, was));
  }
  world.room.send("hello");
  await world.pass(100);
  assert.deepEqual(shown(world), ["hello: sent"]);
  assert.throws(() => world.tab({ storage: { getItem: async () => null } }), /must be synchronous/);
});

test("authors are fetched together, and again after ten minutes", async (t) => {
  const world = await start(t, "private", (server) =>
    ["them", "me", "them"].map((name) => server.send(name, "hi")),
  );
  const names = () => world.room.getSnapshot().messages.map(({ author }) => author.name);
  await world.pass(590_000);
  assert.deepEqual(
    [names(), asked(world, "getProfiles").map(({ fields }) => fields.users)],
    [Array(3).fill("Zoë"), ["them,me"]],
  );
  world.server.name = "Zoe";
  await world.pass(20_000);
  assert.deepEqual([names(), world.chat.profile("Them").getSnapshot().name], [Array(3).fill("Zoe"), "Zoe"]);
});

test("a name that changes while it is being fetched is fetched again", async (t) => {
  const world = await start(t, "private", (server) => server.send("them", "a"));
  world.hear("profile-updated", { users: ["them"] });
  await world.pass(100, ({ action }) => action === "getProfiles");
  world.process(world.requests[0]);
  world.server.name = "Zoe";
  world.hear("profile-updated", { users: ["them"] });
  await world.pass(1000);
  assert.equal(world.room.getSnapshot().messages[0].author.name, "Zoe");
});
