// The browser's side of push: its permission, the worker, the subscription, and a tap on a notification.

import { base64url } from "../base/base64.js";

/** @import { Scope } from "../base/scope.js" */

/** Says why this browser cannot be notified, if it cannot. */
export function obstacle() {
  if (!isSecureContext) return "unavailable";
  // Only an iPhone or iPad has `standalone` without having push.
  if (!("PushManager" in globalThis && "Notification" in globalThis))
    return Reflect.get(navigator, "standalone") === false ? "needs-home-screen" : "unavailable";
  return Notification.permission === "denied" ? "denied" : undefined;
}

/** No page is in this scope, so the chat neither replaces an app's worker nor takes its subscription. @param {string} worker */
const scopeOf = (worker) => new URL("chat-push/", worker).href;

/** @param {string} worker @param {string} key the server's, in base64url */
export async function subscribe(worker, key) {
  const { pushManager } = await activated(worker);
  const held = await pushManager.getSubscription();
  if (held && keyOf(held) === key) return held;
  await held?.unsubscribe();
  return pushManager.subscribe({ userVisibleOnly: true, applicationServerKey: key });
}

/** @param {string} worker */
export async function unsubscribe(worker) {
  const registration = await registrationOf(worker);
  await (await registration?.pushManager.getSubscription())?.unsubscribe();
}

/** Closes one room's notification, or all of them. @param {string} worker @param {string} [roomId] */
export async function closeNotifications(worker, roomId) {
  const registration = await registrationOf(worker);
  for (const notification of (await registration?.getNotifications({ tag: roomId })) ?? [])
    notification.close();
}

/** Answers push-worker.js, which looks for a tab to open a tapped notification in. @param {Scope} scope */
export function followTaps(scope) {
  scope.listen(navigator.serviceWorker, "message", (/** @type {MessageEvent} */ { data, ports }) => {
    if (data?.type === "chat-rooms:ask") ports[0].postMessage(true);
    if (data?.type === "chat-rooms:open") location.assign(data.url);
  });
}

/** The browser gives the app's own registration when the chat has none. @param {string} worker */
async function registrationOf(worker) {
  const registration = await navigator.serviceWorker?.getRegistration(scopeOf(worker));
  return registration?.scope === scopeOf(worker) ? registration : undefined;
}

/** @param {string} worker */
async function activated(worker) {
  const policy = Reflect.get(globalThis, "trustedTypes")?.createPolicy("chat-rooms", {
    createScriptURL: () => worker,
  });
  const script = policy?.createScriptURL("") ?? worker;
  const registration = await navigator.serviceWorker.register(script, { scope: scopeOf(worker) });
  const starting = registration.installing ?? registration.waiting;
  while (!registration.active && starting && starting.state !== "redundant")
    await new Promise((resolve) => starting.addEventListener("statechange", resolve, { once: true }));
  return registration;
}

/** @param {PushSubscription} subscription */
const keyOf = ({ options }) => base64url(new Uint8Array(options.applicationServerKey ?? new ArrayBuffer(0)));
