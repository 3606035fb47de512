import assert from "node:assert/strict";
import { test } from "node:test";
import { Webhook } from "standardwebhooks";
import { createServer, verifyWebhook } from "../../../public/client/server.js";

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
  await assert.rejects(server.call("setSomethingNew"), { status: 502 });
  assert.equal(bodies.length, 4);
});

test("url is the chat's address or its API's", async () => {
  const asked = [];
  const fetch = async (url) => asked.push(new URL(url).pathname) && Response.json({});
  const exact = ["/chat/api/chat-rooms", "/api/chat-rooms/", "/api/rewritten", "/chat-api"];
  for (const path of ["", "/", "/chat/", ...exact])
    await createServer({ ...options, url: `http://api${path}`, fetch }).call("health");
  assert.deepEqual(asked, ["/api/chat-rooms", "/api/chat-rooms", "/chat/api/chat-rooms", ...exact]);
});

test("it refuses a browser, a missing key and a missing id", async (t) => {
  assert.throws(() => createServer({ ...options, key: undefined }), /CHAT_SERVER_KEY/);
  await assert.rejects(createServer(options).token(undefined), /id/);
  globalThis.document = {};
  t.after(() => delete globalThis.document);
  assert.throws(() => createServer(options), /browser/);
});

test("a console link lies beside the API, names its operator and lasts eight hours", async () => {
  const server = createServer({ ...options, url: new URL("https://example.com/chat/api/chat-rooms/") });
  const [address, jwt] = (await server.consoleLink("Zoë Müller")).split("#");
  const { iss, sub, iat, exp } = JSON.parse(Buffer.from(jwt.split(".")[1], "base64url"));
  assert.deepEqual(
    [address, iss, sub, exp - iat],
    ["https://example.com/chat/console", "chat-rooms-operator", "Zoë Müller", 8 * 3600],
  );
  for (const name of [undefined, " ", 7]) await assert.rejects(server.consoleLink(name), /name/);
});

test("verifyWebhook takes what the Standard Webhooks library signs, and nothing else", async () => {
  const [secret, body] = [
    `whsec_${btoa("s".repeat(32))}`,
    '{"type":"message.deleted","data":{"roomId":"é"}}',
  ];
  function request(sent, at = new Date()) {
    const signature = `v1,wrong ${new Webhook(secret).sign("msg_1", at, body)}`;
    const headers = {
      "webhook-id": "msg_1",
      "webhook-timestamp": Math.floor(at / 1000),
      "webhook-signature": signature,
    };
    return new Request(options.url, { method: "POST", body: sent, headers });
  }
  assert.deepEqual(await verifyWebhook(request(body), secret), { ...JSON.parse(body), id: "msg_1" });
  for (const padding of ["", "=="])
    assert.ok(await verifyWebhook(request(body), secret.replace("=", padding)));
  for (const bad of [
    request(`${body} `),
    request(body, new Date(Date.now() - 301_000)),
    new Request(options.url),
  ])
    await assert.rejects(verifyWebhook(bad, secret), { code: "unauthorized" });
});

test("a putRoom with ifTag is not repeated, since the first try may have won", async (t) => {
  const fetch = t.mock.fn(async () => new Response("", { status: 502 }));
  await assert.rejects(createServer({ ...options, fetch }).putRoom("room", { ifTag: "open" }), {
    status: 502,
  });
  assert.equal(fetch.mock.callCount(), 1);
});
