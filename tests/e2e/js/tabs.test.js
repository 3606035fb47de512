import assert from "node:assert/strict";
import { test } from "node:test";
import { asked, shown, start } from "./world.js";

const storageChanges = () => dispatchEvent(new Event("storage"));
const who = (chat) => chat.session.getSnapshot().username;
const stored = ({ server }) => server.held.map(({ content }) => content).reverse();
const offline = () => true;

async function signIn(world, chat, username) {
  world.server.authenticateWithPassword = () => ({ username, token: `${username}'s` });
  await Promise.all([chat.signIn({ username, password: "any" }), world.pass(50)]);
}

async function withJwt(t, ...answers) {
  const [world, asks] = [await start(t), []];
  Object.assign(world.server, {
    signInWithJwt: () => ({ user: { username: "me" } }),
    verifyToken: () => ({}),
  });
  const getJwt = ({ refresh }) => asks.push(refresh) && (answers.length ? answers.shift() : null);
  await Promise.all([world.chat.signIn({ getJwt }), world.pass(100)]);
  world.refusals.sendMessage = [[401, "jwt_expired"]];
  return Object.assign(world, { asks });
}

test("two tabs keep each other's unsent messages", async (t) => {
  const world = await start(t);
  const other = world.tab();
  world.room.send("one");
  other.room("room").send("two");
  world.room.send("three");
  world.close();
  world.open();
  await world.pass(200);
  assert.deepEqual(stored(world), ["one", "two", "three"]);
});

test("a tab sends nothing before what another tab wrote earlier", async (t) => {
  const world = await start(t);
  const rooms = [world.room, world.tab().room("room")];
  const texts = ["one", "two", "three", "four"];
  for (const [at, text] of texts.entries()) rooms[at % 2].send(text);
  const [slow] = world.requests.filter(({ action }) => action === "sendMessage");
  await world.pass(200, (request) => request === slow);
  await world.pass(200);
  assert.deepEqual(stored(world), texts);
});

test("signing out removes that user's drafts and unsent messages, and a new password only the drafts", async (t) => {
  const world = await start(t);
  const left = () => [...world.stored.values()].join().match(/tulip/g)?.length ?? 0;
  world.room.send("tulip");
  world.room.setDraft({ text: "tulip", mentions: [] });
  world.hear("session-ended", { reason: "password-reset" });
  assert.equal(left(), 1);
  world.refusals.sendMessage = Array(9).fill([503, "unavailable"]);
  await signIn(world, world.chat, "me");
  await Promise.all([world.chat.signOut(), world.pass(50)]);
  assert.equal(left(), 0);
});

test("a draft outlasts the timeout of an app's session, but not the next person's sign-in", async (t) => {
  const world = await withJwt(t, "old");
  const isStored = () => [...world.stored.values()].join().includes("tulip");
  world.room.setDraft({ text: "tulip", mentions: [] });
  world.chat.endSession();
  assert.deepEqual(
    [world.chat.session.getSnapshot(), isStored()],
    [{ username: null, ended: "expired" }, true],
  );
  await signIn(world, world.chat, "next");
  assert.equal(isStored(), false);
});

test("in an outage, only the JWT of the person who was here last opens their waiting messages", async (t) => {
  const world = await start(t);
  const signInAs = (sub) => {
    const getJwt = () => `a.${Buffer.from(JSON.stringify({ sub })).toString("base64url")}.c`;
    world.chat.signIn({ getJwt, keepTrying: true }).catch(() => {});
  };
  world.server.signInWithJwt = () => ({ user: { username: "me" } });
  signInAs("zoë");
  await world.pass(100);
  world.room.send("waiting");
  for (const [sub, seen] of [
    ["mia", [null, []]],
    ["zoë", ["me", ["waiting: pending"]]],
  ]) {
    world.open();
    signInAs(sub);
    await world.pass(2000, offline);
    assert.deepEqual([who(world.chat), shown(world)], seen);
  }
  await world.pass(200);
  assert.deepEqual(stored(world), ["waiting"]);
});

test("what one user looked up does not reach the next one's room", async (t) => {
  const world = await start(t, "private", (server) => server.send("them", "private"));
  const isLookUp = ({ action }) => action === "getMessage";
  world.room.message("m1");
  await Promise.all([world.chat.signOut(), world.pass(100, isLookUp)]);
  await world.pass(100);
  assert.deepEqual(world.room.getSnapshot().lookedUp, {});
});

test("with keepTrying, signing in waits out an outage but not a refusal", async (t) => {
  const world = await start(t);
  world.server.signInWithJwt = () => ({ user: { username: "zoe" } });
  const attempt = (keepTrying, ...refusals) => {
    world.refusals.signInWithJwt = refusals;
    const outcome = world.chat.signIn({ getJwt: () => "jwt", keepTrying }).then(
      () => who(world.chat),
      ({ status }) => status,
    );
    return world.pass(60_000).then(() => outcome);
  };
  assert.equal(await attempt(false, [503, "unavailable"]), 503);
  assert.equal(await attempt(true, [503, "unavailable"], [403, "banned"]), 403);
  assert.equal(await attempt(true, ...Array(9).fill([503, "unavailable"])), "zoe");
});

test("what one tab discards, another does not send", async (t) => {
  const world = await start(t);
  for (const text of ["one", "two"]) world.room.send(text);
  const other = world.tab().room("room");
  await world.pass(50, offline);
  other.discard(other.getSnapshot().messages[1].key);
  await world.pass(200);
  assert.deepEqual(stored(world), ["one"]);
});

test("tabs follow a sign-out and a sign-in, and none erases the next person's session", async (t) => {
  const world = await start(t);
  const [follower, late] = [world.tab(), world.tab()];
  await Promise.all([world.chat.signOut(), world.pass(50)]);
  await signIn(world, world.chat, "next");
  await Promise.all([late.signOut(), world.pass(50)]);
  storageChanges();
  assert.deepEqual([world.chat, follower, late, world.tab()].map(who), Array(4).fill("next"));
  await Promise.all([follower.signOut(), world.pass(50)]);
  storageChanges();
  assert.deepEqual([world.chat, late].map(who), [null, null]);
});

test("two APIs on one origin keep their sessions apart", async (t) => {
  const world = await start(t);
  await signIn(world, world.tab({ url: "http://chat.invalid/other" }), "elsewhere");
  storageChanges();
  assert.deepEqual([world.chat, world.tab({ url: "http://chat.invalid/other" })].map(who), [
    "me",
    "elsewhere",
  ]);
});

test("what version 1.0 stored is sent once", async (t) => {
  const world = await start(t);
  const unsent = { room: [{ key: "1-2-3-4", text: "from before", timestamp: Date.now() }] };
  world.stored.set("chat-rooms:unsent:me", JSON.stringify(unsent));
  world.open();
  await world.pass(200);
  assert.deepEqual([stored(world), world.stored.has("chat-rooms:unsent:me")], [["from before"], false]);
});

test("signing out works offline, and the token is ended once the network is back", async (t) => {
  const world = await start(t);
  world.refusals.logoutCurrent = [[503, "unavailable"]];
  await Promise.all([world.chat.signOut(), world.pass(50)]);
  assert.deepEqual([who(world.chat), who(world.tab())], [null, null]);
  await world.pass(1000);
  assert.deepEqual(
    asked(world, "logoutCurrent").map(({ token }) => token),
    Array(2).fill("Bearer first"),
  );
});

for (const [fault, answer] of [
  ["nothing", null],
  ["no answer", new Promise(() => {})],
  ["a stale JWT", "stale"],
]) {
  test(`getJwt is asked again after giving ${fault}`, async (t) => {
    const world = await withJwt(t, "old", answer, "new");
    world.refusals.verifyToken = answer === "stale" ? [[401, "jwt_expired"]] : [];
    world.room.send("hello");
    await world.pass(15_000);
    assert.deepEqual([world.asks, stored(world), who(world.chat)], [[false, true, true], ["hello"], "me"]);
    assert.ok(![...world.stored.values()].join().includes("new"));
  });
}

test("a getJwt that goes on giving nothing ends the session", async (t) => {
  const world = await withJwt(t, "old");
  world.room.send("hello");
  await world.pass(15_000);
  assert.deepEqual(world.chat.session.getSnapshot(), { username: null, ended: "expired" });
});

for (const [name, refusals, username] of [
  ["stays signed in", [], "me"],
  ["is signed out", [[401, "unauthorized"]], null],
])
  test(`after sign-again and an outage, a device ${name} as the server says`, async (t) => {
    const world = await start(t);
    world.server.verifyToken = () => ({ valid: true });
    world.refusals = { verifyToken: [[503, "unavailable"], ...refusals], refreshToken: [...refusals] };
    world.hear("sign-again", { username: "me" });
    await world.pass(2000);
    assert.deepEqual([who(world.chat), asked(world, "verifyToken").length], [username, 2]);
  });
