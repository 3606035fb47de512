import assert from "node:assert/strict";
import { test } from "node:test";
import { createServer } from "../../../public/client/server.js";

const options = { url: "http://chat.invalid/", key: "k".repeat(32) };

test("a send is repeated with the same clientId, and what is not safe to repeat is not", async () => {
  const bodies = [];
  const message = { content: "a &amp; b", data: { content: "&amp;" } };
  const fetch = async (_, { body }) =>
    bodies.push(body) === 2 ? Response.json({ message }) : new Response("", { status: 502 });
  const server = createServer({ ...options, fetch });
  assert.deepEqual(await server.send("room", "a & b"), { ...message, text: "a & b" });
  assert.equal(bodies[0], bodies[1]);
  await assert.rejects(server.call("createRoom", { name: "once" }), { status: 502 });
  assert.equal(bodies.length, 3);
});

test("it refuses a browser, a missing key and a missing id", async (t) => {
  assert.throws(() => createServer({ ...options, key: undefined }), /CHAT_SERVER_KEY/);
  await assert.rejects(createServer(options).token(undefined), /id/);
  globalThis.document = {};
  t.after(() => delete globalThis.document);
  assert.throws(() => createServer(options), /browser/);
});
