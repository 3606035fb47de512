// Opens the socket, and says how it is doing.

/** @import { Scope } from "../base/scope.js" */
/** @import { Context } from "../index.js" */
/** @import { Connect, Wire } from "../types.js" */

/** @param {Scope} life @param {Context} context @param {Connect} connect @param {Wire.Config} config */
export function openSocket(life, context, connect, { pusher, signUp }) {
  const { hub, session } = context;
  /** @type {"connecting" | "live" | "failed"} */
  let status = "connecting";
  let [wentOffline, wasLive] = [false, false];
  // A socket can take minutes to notice that the network has gone.
  const show = () => {
    const isOffline = globalThis.navigator?.onLine === false || wentOffline;
    if (life.isOpen) hub.connection.set({ status: isOffline && status === "live" ? "connecting" : status });
  };
  for (const event of ["offline", "online"]) {
    life.listen(globalThis, event, () => {
      wentOffline = event === "offline";
      show();
    });
  }
  show();
  const socket = connect(
    pusher,
    (socket_id, channel_name) => session.call("pusherAuth", { socket_id, channel_name }),
    (isLive, isFinal) => {
      status = isLive ? "live" : isFinal ? "failed" : "connecting";
      // If the server is down, the check is retried far more often than the socket, and its success wakes that.
      if (wasLive && status === "connecting") context.checker.schedule();
      wasLive ||= isLive;
      show();
    },
  );
  hub.attach(socket, signUp === "invite");
  life.add(() => socket.close());
}
