// Takes the place of Chromium's subscribing, which would contact Google. `pushService` is in device.py.

{
  const wrapped = (held) =>
    held && {
      options: { applicationServerKey: Uint8Array.fromBase64(held.key, { alphabet: "base64url" }).buffer },
      toJSON: () => held.subscription,
      unsubscribe: () => pushService("unsubscribe"),
    };
  Object.assign(globalThis.PushManager?.prototype ?? {}, {
    getSubscription: () => pushService("get").then(wrapped),
    subscribe: (options) => pushService("subscribe", options.applicationServerKey).then(wrapped),
  });
}
