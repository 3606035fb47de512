import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { splitAt } from "../../../public/client/backend/splitting.js";
import { parse } from "../../../public/client/elements/markdown/blocks.js";
import { createServer } from "../../../public/client/server.js";
import { settle, start, stopTime, World } from "./world.js";

const WHOLE = "abcdefghijklmnopqrstuvwxyz".repeat(9);
const pick = (list, n) => list[n % list.length];

const MOVES = {
  grows({ server, answers }, n) {
    const answer = pick(answers, n);
    if (answer.isOver) return;
    const length = ++answer.n * 2;
    const from = n > 4 ? Math.max(length - 5, 0) : 0;
    const data = { roomId: "room", username: "them", clientId: answer.id, n: answer.n, from };
    server.events.push(["message-streaming", { ...data, text: WHOLE.slice(from, length) }]);
  },
  ends({ server, answers }, n) {
    const answer = pick(answers, n);
    if (!answer.isOver && n < 3) server.send("them", WHOLE, answer.id);
    answer.isOver ||= n < 4; // the fourth is never finished
  },
  iStop: ({ room, answers }, n) => void room.stopStream(pick(answers, n).id).catch(() => {}),
  isDeleted: ({ server }, n) => server.held[n] && server.remove(server.held[n]),
  eventsArrive(world) {
    for (const event of world.server.events.splice(0)) world.hear(...event) ?? world.old.push(event);
  },
  eventOvertakes: (world, n) => world.server.events.length && world.hear(...pick(world.server.events, n)),
  eventIsRepeated: (world, n) => world.old.length && world.hear(...pick(world.old, n)),
  eventIsLate: (world) => world.server.events.length && world.old.push(world.server.events.shift()),
  timePasses: ({ timers }, n) => timers.tick(n * n * 700),
  requestsArrive: (world) => world.requests.map((request) => world.finish(request)),
};

test("a stream only grows, never shows beside its message, and no old event brings it back", async (t) => {
  stopTime(t);
  const names = [...Object.keys(MOVES), "grows", "grows", "eventsArrive"];
  const moves = fc.array(fc.tuple(fc.constantFrom(...names), fc.nat(7)), { maxLength: 80, size: "max" });
  let timesShown = 0;
  const property = fc.asyncProperty(moves, async (script) => {
    const answers = ["a", "b", "c", "d"].map((id) => ({ id, n: 0 }));
    const world = Object.assign(new World(t.mock.timers), { answers, old: [] });
    world.newest = (id) => Math.max(...world.heard.map(({ clientId, n }) => (clientId === id ? n : 0)));
    world.server.stopStream = () => ({ success: true });
    const [lengths, gone, faults] = [new Map(), new Map(), []];
    world.room.subscribe(({ streams, messages }) => {
      for (const { key, clientId, text, isPartial } of streams) {
        timesShown++;
        const stored = world.server.all.find((each) => each.clientId === clientId);
        if (messages.some(({ id }) => id === stored?.id)) faults.push("beside its message");
        if (gone.get(key) >= world.newest(clientId)) faults.push("came back");
        if (!(isPartial ? WHOLE.includes(text) : WHOLE.startsWith(text))) faults.push(`wrong: ${text}`);
        if (!isPartial && text.length < lengths.get(key)) faults.push("shrank");
        lengths.set(key, isPartial ? 0 : text.length);
      }
      for (const key of lengths.keys())
        if (streams.some((each) => each.key === key)) gone.delete(key);
        else if (!gone.has(key)) gone.set(key, world.newest(key.at(-1)));
    });
    await world.pass(100);
    for (const [move, n] of script) {
      MOVES[move](world, n);
      await settle();
    }
    MOVES.eventsArrive(world);
    await world.pass(31_000);
    assert.deepEqual([faults, world.room.getSnapshot().streams], [[], []]);
    world.chat.close();
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
  assert.ok(timesShown > 1000);
});

test("a stream that is silent or withdrawn comes back only with a newer event", async (t) => {
  const world = await start(t);
  function after(n, more) {
    if (n)
      world.hear("message-streaming", {
        roomId: "room",
        username: "them",
        clientId: "a",
        n,
        from: 0,
        text: `${n}`,
        ...more,
      });
    const { streams, silentStreams } = world.room.getSnapshot();
    return [...streams, ...silentStreams].map(({ status, text }) => `${status} ${text}`).join();
  }
  assert.equal(after(2), "streaming 2");
  await world.pass(31_000);
  assert.deepEqual([after(), after(2), after(3)], ["silent 2", "silent 2", "streaming 3"]);
  assert.deepEqual([after(5, { withdrawn: true }), after(4)], ["", ""]);
  await world.pass(31_000);
  assert.deepEqual([after(), after(6)], ["", "streaming 6"]);
});

function backend(t, onShow = () => ({ stopped: false }), messageLength = 20) {
  stopTime(t);
  const [shown, sent, chat] = [[], [], { downUntil: 0 }];
  async function fetch(url, { body }) {
    if (Date.now() < chat.downUntil) throw new TypeError("refused");
    const [action, fields] = [new URL(url).searchParams.get("action"), JSON.parse(body ?? "{}")];
    if (action === "getConfig") return Response.json({ limits: { messageLength } });
    if (action === "sendMessage") return Response.json({ message: { ...fields, id: sent.push(fields) } });
    shown.push({ ...fields, at: Date.now() });
    const answer = onShow(fields);
    return Response.json(answer, { status: answer.status });
  }
  const server = createServer({ url: "http://chat.invalid/", key: "k".repeat(32), fetch });
  async function run(source, options) {
    let outcome;
    const keep = (value) => {
      outcome = value;
    };
    server.stream("room", source, { as: "bot", ...options }).then(keep, keep);
    while (!outcome) await settle().then(() => t.mock.timers.tick(10));
    return outcome;
  }
  return { run, shown, sent, chat, texts: () => sent.map(({ content }) => content) };
}

async function* slowly(parts, ms) {
  for (const part of parts) {
    await new Promise((resolve) => setTimeout(resolve, ms));
    if (part instanceof Error) throw part;
    yield part;
  }
}

const gapsOf = (calls) => calls.slice(1).map(({ at }, n) => at - calls[n].at);

test("a quick source makes at most four calls a second, and a slow one is kept alive", async (t) => {
  const { run, shown, sent } = backend(t);
  assert.equal((await run(slowly("abcdefghijklmnop", 50))).messages[0].text, "abcdefghijklmnop");
  assert.equal(new Set([...shown, ...sent].map(({ clientId }) => clientId)).size, 1);
  assert.ok(Math.min(...gapsOf(shown.splice(0))) >= 250);
  await run(slowly("a", 5000));
  assert.ok(shown.length > 5 && Math.max(...gapsOf(shown)) < 1000);
});

test("a stop cancels the source, and what it gave is sent", async (t) => {
  const { run, texts, sent } = backend(t, ({ content }) => ({ stopped: content === "so far" }));
  const cancel = t.mock.fn();
  const outcome = await run(new ReadableStream({ start: (queue) => queue.enqueue("so far"), cancel }));
  assert.deepEqual([outcome.stopped, texts(), cancel.mock.callCount()], [true, ["so far"], 1]);
  assert.equal(sent[0].interrupted, true);
});

test("a source that throws has its text sent first, and a failed call is no reason to stop", async (t) => {
  const [{ run, texts, sent }, error] = [backend(t, () => ({ status: 503 })), new Error("quota")];
  assert.equal(await run(slowly(["a", "b", error], 300)), error);
  assert.deepEqual([texts(), sent[0].interrupted], [["ab"], true]);
});

test("a refusal ends it, and an empty answer is withdrawn", async (t) => {
  const { run, sent, shown } = backend(t, ({ content }) =>
    content?.trim() ? { status: 403 } : { stopped: false },
  );
  assert.equal((await run(slowly("abc", 600))).status, 403);
  assert.deepEqual([await run(slowly(" ", 600)), sent], [{ messages: [], stopped: false }, []]);
  assert.equal(shown.splice(0).at(-1).withdrawn, true);
  const error = new Error("quota");
  assert.deepEqual([await run(() => Promise.reject(error)), shown.at(-1).withdrawn], [error, true]);
});

test("a long answer goes on in new messages, at a paragraph where it can", async (t) => {
  const { run, texts, sent } = backend(t);
  await run(slowly(["One two.\n\nThree four", " five six seven ", "😀".repeat(11)], 10));
  assert.deepEqual(texts(), ["One two.", "Three four five six", "seven", "😀".repeat(10), "😀"]);
  assert.equal(new Set(sent.map(({ clientId }) => clientId)).size, 5);
});

test("a source that stalls is aborted, and its text is marked as cut short", async (t) => {
  const [{ run, sent }, signals] = [backend(t), []];
  const error = await run(async function* (signal) {
    signals.push(signal);
    yield "We will refund";
    await new Promise(() => {});
  });
  assert.match(error.message, /nothing for 60 seconds/);
  assert.deepEqual([signals[0].aborted, sent[0].interrupted], [true, true]);
});

test("the last send outlasts a restart of the chat", async (t) => {
  const { run, sent, chat } = backend(t);
  await run(async function* () {
    yield* slowly(["All "], 300);
    chat.downUntil = Date.now() + 90_000;
    yield "of it";
  });
  assert.deepEqual(
    sent.map(({ content, interrupted }) => [content, interrupted]),
    [["All of it", undefined]],
  );
});

test("a long answer is held back until it ends, or until it is longer than the chat shows", async (t) => {
  const { run, sent, shown } = backend(t, undefined, 5000);
  const storedMeanwhile = [];
  await run(async function* () {
    for (const words of [9000, 2000]) {
      yield* slowly(["word ".repeat(words), ""], 600);
      storedMeanwhile.push(sent.length);
    }
  });
  assert.deepEqual(storedMeanwhile, [0, 10]);
  assert.ok(shown.some(({ content }) => content.length === 45_000));
  assert.deepEqual(
    sent.map(({ continues }) => continues),
    [...Array(10).fill(true), undefined],
  );
});

test("wherever an answer is split, code stays code and a table stays a table", async (t) => {
  const { run, sent } = backend(t, undefined, 120);
  const lines = (make) => Array.from({ length: 30 }, (_, n) => make(n)).join("\n");
  const inside = (pieces, kind, isIn) =>
    pieces
      .map((each) => (each.kind ? inside(each.children, kind, isIn || each.kind === kind) : isIn ? each : ""))
      .join("");
  const blocks = [
    ["code", `\`\`\`py\n${lines((n) => `# *${n}*${n % 7 ? "" : "\n"}`)}\n\`\`\``],
    ["code", `1. Run:\n   ~~~~\n${lines((n) => `   - ${n}`)}\n   ~~~~`],
    ["td", `| A | B |\n|---|---|\n${lines((n) => `| ${n} | x |`)}`],
  ];
  for (const [kind, block] of blocks)
    for (let before = 0; before < 130; before += 3) {
      const answer = `${"a".repeat(before)}\n\n${block}\n\nDone.`;
      await run(slowly([answer], 1));
      const parts = sent.splice(0).map(({ content }) => content);
      const within = (texts) =>
        texts
          .map((text) => inside(parse(text), kind))
          .join("")
          .replace(/\s/g, "");
      assert.equal(within(parts), within([answer]), parts.join("\n======\n"));
      assert.ok(parts.every(({ length }) => length <= 120));
    }
});

test("a long table that has ended before the cut lends its head to nothing", () => {
  const part = `| A | B | C |\n|---|---|---|\n${"| 1 | 2 | 3 |\n".repeat(200)}A plain line`;
  assert.deepEqual(splitAt(`${part}\nyes | no`, part.length + 2), [part, "yes | no"]);
});
