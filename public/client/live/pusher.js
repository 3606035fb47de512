// Puts pusher-js behind the small interface that the client needs.

import { backoff, Scope } from "../base/scope.js";

/** @param {any} Pusher @returns {import("../types.js").Connect} */
export const withPusherJs = (Pusher) => (options, authorize, onStatus) => {
  /** @type {(asked: { socketId: string, channelName: string }, done: Function) => void} */
  const customHandler = ({ socketId, channelName }, done) => {
    authorize(socketId, channelName).then(
      (signature) => done(null, signature),
      (error) => done(error, null),
    );
  };
  // Under Node, the package's default export holds the class.
  const pusher = new (Pusher.Pusher ?? Pusher.default ?? Pusher)(options.key, {
    ...options,
    channelAuthorization: { customHandler },
  });
  const scope = new Scope();
  /** @type {Map<string, object>} */
  const wanted = new Map();
  let isReconnecting = false;
  pusher.connection.bind("state_change", (/** @type {{ current: string }} */ { current }) => {
    // When the server has just asked it to reconnect, pusher-js does so even after disconnect().
    if (!scope.isOpen && current === "connecting") queueMicrotask(() => pusher.disconnect());
    else if (!isReconnecting)
      onStatus(current === "connected", current === "failed" || current === "disconnected");
  });
  function reconnect() {
    isReconnecting = true;
    pusher.disconnect();
    isReconnecting = false;
    pusher.connect();
  }
  return {
    subscribe(name, listener) {
      let failures = 0;
      const [channel, attempt] = [pusher.subscribe(name), {}];
      wanted.set(name, attempt);
      channel.unbind_all();
      channel.bind_global((/** @type {string} */ event, /** @type {unknown} */ data) => {
        // pusher-js gives up on a refused channel until the next reconnect.
        if (event === "pusher:subscription_error") {
          // channel.subscribe() would leave the channel deaf if the socket is reconnecting.
          scope.after(backoff(failures++), () => wanted.get(name) === attempt && pusher.subscribe(name));
        }
        // The server closes this socket next, and the browser logs an error for each unsubscribe sent on it.
        if (event === "session-ended") reconnect();
        listener(event, data);
      });
    },
    unsubscribe(name) {
      wanted.delete(name);
      pusher.unsubscribe(name);
    },
    retry() {
      if (/connecting|unavailable/.test(pusher.connection.state)) reconnect();
    },
    close() {
      scope.close();
      pusher.disconnect();
    },
  };
};
