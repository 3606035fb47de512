import assert from "node:assert/strict";
import { test } from "node:test";
import { withPusherJs } from "../../../public/client/live/pusher.js";
import { start } from "./world.js";

test("a refused channel is asked for again by name, unless it is no longer wanted", (t) => {
  t.mock.timers.enable({ apis: ["setTimeout"] });
  const [subscribed, hearers] = [[], []];
  class Pusher {
    connection = { bind() {} };
    subscribe = (name) =>
      subscribed.push(name) && { unbind_all() {}, bind_global: (hear) => hearers.push(hear) };
    unsubscribe() {}
  }
  const socket = withPusherJs(Pusher)({});
  for (const name of ["kept", "dropped"]) socket.subscribe(name, () => {});
  for (const hear of hearers) hear("pusher:subscription_error");
  socket.unsubscribe("dropped");
  t.mock.timers.tick(1000);
  assert.deepEqual(subscribed, ["kept", "dropped", "kept"]);
});

test("a socket that is waiting is woken within seconds of the server's return", async (t) => {
  const [connection, calls] = [{ state: "connected" }, []];
  class Pusher {
    connection = Object.assign(connection, {
      bind: (_, onChange) => Object.assign(connection, { onChange }),
    });
    subscribe = () => ({ unbind_all() {}, bind_global() {} });
    unsubscribe() {}
    disconnect = () => become("disconnected");
    connect = () => calls.push(Date.now());
  }
  function become(current) {
    connection.state = current;
    connection.onChange({ current });
  }
  const world = await start(t, "private", undefined, { connect: undefined, Pusher });
  become("connected");
  become("unavailable");
  const backAt = Date.now() + 45_000;
  while (Date.now() < backAt) {
    await world.pass(250, () => true);
    for (const request of world.requests) world.finish(request, true);
  }
  await world.pass(5000);
  assert.deepEqual([calls.length, world.chat.connection.getSnapshot().status], [1, "connecting"]);
});
