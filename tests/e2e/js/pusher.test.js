import assert from "node:assert/strict";
import { test } from "node:test";
import { withPusherJs } from "../../../public/client/live/pusher.js";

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
