// Two people's day through the real client. It prints the seconds to skip, and waits for a line in answer.

import { createRequire } from "node:module";
import { createInterface } from "node:readline";
import { createChat } from "../../public/client/index.js";

const Pusher = createRequire(new URL("../e2e/", import.meta.url))("pusher-js");
const { url, logins, rooms } = JSON.parse(process.argv[2]);
const lines = createInterface({ input: process.stdin })[Symbol.asyncIterator]();

// The client's timers of a second or more run on a clock that only `pass` moves.
const [realSet, realClear, timers] = [setTimeout, clearTimeout, new Set()];
let [now, inFlight, requests] = [0, 0, 0];
globalThis.setTimeout = (run, ms, ...rest) => {
  if (!(ms >= 1000 && new Error().stack.includes("base/scope.js"))) return realSet(run, ms, ...rest);
  const timer = { run, at: now + ms };
  timers.add(timer);
  return timer;
};
globalThis.clearTimeout = (timer) => timers.delete(timer) || realClear(timer);

async function quiet() {
  for (let before = -1; inFlight || before !== requests; ) {
    before = requests;
    await new Promise((resolve) => realSet(resolve, 250));
  }
}

async function pass(seconds) {
  await quiet();
  console.log(seconds);
  await lines.next();
  now += seconds * 1000;
  for (const timer of [...timers]) if (timer.at <= now && timers.delete(timer)) timer.run();
  await quiet();
}

function open([username, token]) {
  const getItem = (key) => (key.endsWith(":session") ? JSON.stringify({ username, token }) : null);
  const counted = (...request) => {
    [inFlight, requests] = [inFlight + 1, requests + 1];
    return fetch(...request).finally(() => inFlight--);
  };
  const chat = createChat({
    url,
    Pusher,
    fetch: counted,
    storage: { getItem, setItem() {}, removeItem() {} },
  });
  chat.inbox.subscribe(() => {});
  return chat;
}

async function exchange(pair) {
  for (const [writer, reader] of [pair, pair.toReversed()]) {
    for (const _ of [1, 2]) {
      writer.setTyping();
      await pass(6);
    }
    await writer.send("are we still meeting at the station later?");
    await quiet();
    await reader.markRead();
  }
}

for (const _ of ["morning", "evening"]) {
  const chats = logins.map(open);
  await quiet();
  for (const [at, roomId] of rooms.entries()) {
    const pair = chats.map((chat) => chat.room(roomId));
    const stops = pair.map((room) => room.subscribe(() => {}));
    await quiet();
    const exchanges = at ? 3 : 4;
    for (let n = 0; n < exchanges; n++) await exchange(pair);
    const [first, second] = pair[0].getSnapshot().messages.slice(-2);
    if (at === 0)
      await Promise.all([pair[0].edit(first.id, "at six?"), pair[1].edit(second.id, "at seven?")]);
    if (at === 1) await Promise.all([pair[0].react(second.id, "👍"), pair[1].react(first.id, "👍")]);
    for (let left = 300 - exchanges * 24; left > 0; left -= 30) await pass(Math.min(left, 30));
    for (const stop of stops) stop();
  }
  for (const chat of chats) chat.close();
  await pass(8 * 3600);
}
console.log(`${requests} requests`);
process.exit();
