import assert from "node:assert/strict";
import { test } from "node:test";
import { Realtime, SUBSCRIBED } from "../../../public/realtime.js";

const HELLO = { event: "pusher:connection_established", data: '{"socket_id":"1.1"}' };

/** A Realtime on a fake socket and clock. `greet` plays the server for each new connection. */
function start(t, greet) {
  t.mock.timers.enable({ apis: ["setTimeout", "Date"] });
  const [sockets, statuses] = [[], []];
  globalThis.WebSocket = class {
    sent = [];
    constructor() {
      sockets.push(this);
      setTimeout(() => greet(this), 0);
    }
    hear = (frame) => this.onmessage?.({ data: JSON.stringify(frame) });
    send = (text) => this.sent.push(JSON.parse(text));
    close() {}
  };
  const options = { key: "key", cluster: "mt1", forceTLS: true };
  const realtime = new Realtime(options, null, (...status) => statuses.push(status));
  const pass = (ms) => {
    for (let passed = 0; passed < ms; passed += 50) t.mock.timers.tick(50);
  };
  return { realtime, sockets, statuses, pass };
}

const closing = (code) => (socket) => {
  socket.hear(HELLO);
  socket.onclose({ code });
};

for (const code of [1006, 4100, 4200]) {
  test(`a ${code} after each handshake backs off`, (t) => {
    const { sockets, pass } = start(t, closing(code));
    pass(950);
    assert.equal(sockets.length, code === 4200 ? 2 : 1);
    pass(600_000);
    assert.ok(sockets.length > 10 && sockets.length < 30, `${sockets.length} connections`);
  });
}

const announcing = (socket) => {
  socket.hear({ event: "pusher:error", data: { code: 4004 } });
  socket.onclose({ code: 1005 });
};

for (const [how, greet] of Object.entries({ closed: closing(4001), announced: announcing })) {
  test(`a final code, ${how}, ends the attempts`, (t) => {
    const { sockets, statuses, pass } = start(t, greet);
    pass(600_000);
    assert.deepEqual([sockets.length, statuses.at(-1)], [1, [false, true]]);
  });
}

test("a subscription refused by pusher:error is reported and tried again", (t) => {
  const { realtime, sockets, pass } = start(t, (socket) => socket.hear(HELLO));
  const heard = [];
  for (const name of ["fine", "refused"]) realtime.subscribe(name, (event) => heard.push([name, event]));
  pass(50);
  sockets[0].hear({ event: SUBSCRIBED, channel: "fine" });
  sockets[0].hear({ event: "pusher:error", data: { code: null, message: "Invalid signature" } });
  pass(2000);
  assert.deepEqual(heard.at(-1), ["refused", "pusher:subscription_error"]);
  assert.deepEqual(
    sockets[0].sent.map(({ data }) => data.channel),
    ["fine", "refused", "refused"],
  );
  realtime.close();
  pass(600_000);
  assert.equal(sockets.length, 1);
});

test("retry cuts a wait short, and leaves an attempt or a closed client alone", (t) => {
  const { realtime, sockets, pass } = start(t, closing(1006));
  pass(50);
  realtime.retry();
  realtime.retry();
  pass(50);
  realtime.close();
  realtime.retry();
  assert.equal(sockets.length, 2);
});
