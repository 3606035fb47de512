import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { HISTORY, settle, stopTime, World } from "./world.js";

const pick = (list, n) => list[n % list.length];
const also = (item, step) => item && step(item);

const MOVES = {
  theySend: ({ server }) => server.send("them", `theirs ${server.version}`),
  theyEdit: ({ server }, n) => also(pick(server.held, n), (message) => server.edit(message)),
  theyDelete: ({ server }, n) => also(pick(server.held, n), (message) => server.remove(message)),
  theyPin: ({ server }, n) => also(pick(server.held, n), (message) => server.togglePin(message)),
  iPin: ({ server, room }, n) =>
    also(pick(server.held, n), ({ id, pinned }) => room.pin(id, !pinned).catch(() => {})),
  channelChanges: ({ server }, n) => server.room.type === "managed" && server.changeChannel(n),
  adminClears: ({ server }, n) => n === 0 && server.clear(),
  iSend: (world) => world.room.send(`mine ${world.typed.push(`mine ${world.typed.length + 1}`)}`),
  iRead: ({ room }) => room.markRead().catch(() => {}),
  iPage: ({ room }) => room.loadOlder().catch(() => {}),
  theyRead: ({ server }) => server.theyRead(),
  iReadElsewhere: ({ server }, n) => server.markRead({ seq: Math.max(server.version - n, 0) }),
  iBlockElsewhere: ({ server }, n) => n < 2 && Object.assign(server, { blocked: n ? ["them"] : [] }),
  thirdComesOrGoes: ({ server }) => server.toggleThird(),
  otherRoomComesOrGoes: ({ server }, n) => server.toggleOther(n % 3),
  socketReconnects: (world) => world.hear("pusher:subscription_succeeded"),
  eventsArrive: (world) => world.server.events.splice(0).map((event) => world.hear(...event)),
  eventOvertakes: (world, n) => also(pick(world.server.events, n), (event) => world.hear(...event)),
  eventIsLost: ({ server }) => server.events.shift(),
  requestArrives: (world, n) => also(pick(world.requests, n), (request) => world.process(request)),
  replyArrives: (world, n) => also(pick(world.requests, n), (request) => world.finish(request)),
  replyIsLost: (world, n) => also(pick(world.requests, n), (request) => world.finish(request, true)),
  allButPagesArrive: (world) => world.pass(150, ({ action }) => action === "getMessages"),
  timePasses: ({ timers }, n) => timers.tick(n * 200),
};

const moves = fc.array(fc.tuple(fc.constantFrom(...Object.keys(MOVES)), fc.nat(7)), {
  maxLength: 80,
  size: "max",
});

const limits = fc.constantFrom(undefined, 2);
const types = fc.constantFrom("private", "managed");
const pinsOf = (room) => room.pins.getSnapshot().messages.map(({ id, text }) => [id, text]);
const pinsOn = (server) => server.getPins().messages.map(({ id, content }) => [id, content]);

test("whatever is lost, repeated or reordered, the room, its pins and the inbox end up right", async (t) => {
  stopTime(t);
  const property = fc.asyncProperty(moves, limits, types, async (script, inboxLimit, type) => {
    const world = Object.assign(new World(t.mock.timers, type, { inboxLimit }), { typed: [] });
    const { server, room, chat } = world;
    for (let n = 0; n < HISTORY; n++) MOVES.theySend(world);
    const [editsSeen, faults] = [new Map(), []];
    room.subscribe(({ messages }) => {
      const seqs = messages.flatMap(({ seq }) => seq ?? []);
      if (seqs.some((seq, i) => i && seq <= seqs[i - 1])) faults.push(`out of order: ${seqs}`);
      if (new Set(messages.map(({ key }) => key)).size < messages.length) faults.push("a key twice");
      for (const { id, text } of messages) {
        const edit = Number(/^edited (\d+)/.exec(text)?.[1] ?? 0);
        if (edit < (editsSeen.get(id) ?? 0)) faults.push(`an edit of ${id} was undone`);
        editsSeen.set(id, edit);
      }
    });
    for (const live of [chat.inbox, room.pins]) live.subscribe(() => {});
    await world.pass(100);
    for (const [move, n] of script) {
      const waits = MOVES[move](world, n);
      await (move === "allButPagesArrive" ? waits : settle());
    }

    await world.pass(230_000);
    while (room.getSnapshot().hasOlder) await Promise.all([room.loadOlder(), world.pass(50)]);
    chat.close();
    assert.deepEqual(faults, []);
    assert.deepEqual(
      room.getSnapshot().messages.map(({ id, text, pinned }) => [id, text, pinned]),
      server.held.map(({ id, content, pinned }) => [id, content, pinned]).reverse(),
    );
    assert.deepEqual(pinsOf(room), pinsOn(server));
    const sent = world.asked.filter(({ action }) => action === "sendMessage").map(({ fields }) => fields);
    const stored = server.all.filter(({ username }) => username === "me").reverse();
    assert.deepEqual(
      stored.map(({ clientId }) => sent.find((fields) => fields.clientId === clientId).content),
      world.typed,
    );
    const summary = (row) => [
      row.id,
      row.unread,
      row.unreadMentions,
      row.readSeq,
      row.members,
      row.channel,
      row.role,
      row.frozen,
      row.lastMessage?.id,
    ];
    assert.deepEqual(
      chat.inbox.getSnapshot().rooms.map(summary),
      server.rows.slice(0, inboxLimit).map(summary),
    );
    const { details, reads } = room.getSnapshot();
    assert.deepEqual(
      [details, reads, chat.blocked.getSnapshot().users],
      [server.room, server.reads, server.blocked],
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

test("with events in order, the room and its unread count are right at every step", async (t) => {
  stopTime(t);
  const steps = fc.tuple(
    fc.constantFrom("theySend", "theySend", "theyEdit", "theyDelete", "theyPin", "iPin", "iSend", "iRead"),
    fc.nat(7),
  );
  const property = fc.asyncProperty(fc.array(steps, { maxLength: 30, size: "max" }), async (script) => {
    const world = Object.assign(new World(t.mock.timers), { typed: [] });
    for (const live of [world.room, world.room.pins, world.chat.inbox]) live.subscribe(() => {});
    for (const [move, n] of [["timePasses", 0], ...script]) {
      MOVES[move](world, n);
      await world.pass(50);
      MOVES.eventsArrive(world);
      await world.pass(1100);
      assert.deepEqual(pinsOf(world.room), pinsOn(world.server));
      const [{ unread, lastMessage }] = world.chat.inbox.getSnapshot().rooms;
      const texts = world.server.held.map(({ content }) => content);
      assert.deepEqual([unread, lastMessage?.text], [world.server.unread, texts[0]]);
      assert.deepEqual(
        world.room.getSnapshot().messages.map(({ text }) => text),
        texts.reverse(),
      );
    }
    world.chat.close();
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});
