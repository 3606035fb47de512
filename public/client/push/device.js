// Push notifications on this device, for the one person who asked for them here.

import { ChatError } from "../base/http.js";
import { refresher } from "../base/refresher.js";
import { browserStorage, Saved } from "../base/saved.js";
import { Store } from "../base/store.js";
import { closeNotifications, followTaps, obstacle, subscribe, unsubscribe } from "./browser.js";

/** @import { Scope } from "../base/scope.js" */
/** @import { Context } from "../index.js" */
/** @import { Hearer } from "../live/hub.js" */
/** @import { Chat, Options, PushState, Wire } from "../types.js" */
/**
 * @typedef {object} Choice Says who has turned notifications on here. It is always in localStorage, since a
 *   subscription belongs to the whole browser.
 * @property {string} username
 * @property {string} worker so that a page that names none can still end the subscription
 * @property {string} page where it was made, which a relative `url` starts from
 * @property {string} [endpoint] the last that the server was given
 */

const GONE = 410;

/** @param {Context} context @param {Scope} life @param {Options} options @param {Chat["config"]} config */
export function createPush(context, life, { url: api, push: options }, config) {
  const { session } = context;
  const store = new Store(/** @type {PushState} */ ({ status: "unavailable" }));
  /** @type {{ read(): Choice | null, write(choice: Choice | null): void }} */
  const saved = new Saved({ url: api, storage: browserStorage("localStorage") }).own("push");
  const ownWorker = options && globalThis.document && new URL(options.worker, document.baseURI).href;
  /** @type {string | undefined} */
  let key;
  /** @type {Promise<unknown>} */
  let lastStep = Promise.resolve();
  let lastUser = session.username;

  /** The browser's subscription is changed by one step at a time. @param {() => Promise<unknown>} step */
  async function inTurn(step) {
    lastStep = lastStep.then(step, step);
    await lastStep.finally(show).catch((error) => {
      throw error instanceof ChatError ? error : new ChatError(String(error), "unavailable");
    });
  }

  function show() {
    const choice = saved.read();
    const isOn = () => choice?.username === session.username && choice.endpoint && isAllowed();
    const status = key && session.username ? (obstacle() ?? (isOn() ? "on" : "off")) : "unavailable";
    if (status !== store.getSnapshot().status) store.set({ status });
  }

  /** A browser goes on holding a subscription that its push service has ended, so that one is replaced. @param {Choice} choice */
  const register = (choice) =>
    sendSubscription(choice).catch(async (error) => {
      if (error.status !== GONE || !ownWorker) throw error;
      await unsubscribe(ownWorker);
      await sendSubscription(choice);
    });

  /** @param {Choice} choice */
  async function sendSubscription(choice) {
    const { scope } = context;
    if (!ownWorker || !key || choice.username !== session.username) return;
    const subscription = await subscribe(ownWorker, key);
    if (!scope.isOpen) return;
    const { endpoint, keys } = /** @type {Wire.Actions["putPushSubscription"]["fields"]} */ (
      /** @type {unknown} */ (subscription.toJSON())
    );
    const url = new URL(options.url, choice.page).href.replaceAll("%7BroomId%7D", "{roomId}");
    await context.call("putPushSubscription", { endpoint, keys, url });
    if (!scope.isOpen) return;
    saved.write({ ...choice, worker: ownWorker, endpoint });
    if (choice.endpoint !== endpoint) await removeFromServer(choice);
  }

  /** If this fails, the push service tells the server at the next push. @param {Choice | null} ended */
  async function removeFromServer(ended) {
    if (ended?.endpoint && ended.username === session.username)
      await context.call("deletePushSubscription", { endpoint: ended.endpoint }).catch(() => {});
  }

  async function stop(isForGood = true) {
    const choice = saved.read();
    const worker = choice?.worker ?? ownWorker;
    if (!worker) return;
    const left = choice && !isForGood ? { ...choice, endpoint: undefined } : null;
    saved.write(left);
    const ended = inTurn(async () => {
      saved.write(left); // A step that was under way may have written since.
      await unsubscribe(worker);
      await closeNotifications(worker);
    });
    await Promise.all([removeFromServer(choice), ended]);
  }

  /** A browser may have replaced the subscription without a word, so the server gets it at each start. */
  async function renew() {
    if (saved.read()?.username !== session.username) await stop();
    if (!ownWorker) return;
    key = (await config()).push?.publicKey;
    show();
    await inTurn(async () => {
      const choice = saved.read();
      if (choice && isAllowed()) await register(choice).catch(pauseUnlessTemporary);
      else if (choice) pause();
    });
  }

  /** @param {ChatError} error */
  function pauseUnlessTemporary(error) {
    if (error.isPassing || error.code === "closed") throw error;
    pause();
  }

  const pause = () => stop(false).catch(() => {});

  /** Writing in a room marks it read too. @type {Hearer} */
  function closeWhenRead(event, data) {
    const reader = event === "room-read" ? data.username : event === "room-message" && data.message?.username;
    const worker = reader && reader === session.username && saved.read()?.worker;
    if (worker) closeNotifications(worker, data.roomId).catch(() => {});
  }

  function restart() {
    if (!ownWorker && !saved.read()) return;
    if (session.username) refresher(context.scope, renew, () => {}, 0)(0);
    else if (saved.read()?.username === lastUser) pause();
    lastUser = session.username;
    show();
  }

  async function enable() {
    const [{ username }, { status }] = [session, store.getSnapshot()];
    if (!ownWorker || !username || status === "unavailable" || status === "needs-home-screen") return;
    await Notification.requestPermission();
    const choice = { username, worker: ownWorker, page: location.href.split("#")[0] };
    await inTurn(async () => isAllowed() && register(choice));
  }

  if (ownWorker || saved.read()) followTaps(life);
  context.hub.hear(life, closeWhenRead);
  if (ownWorker) for (const type of ["storage", "focus"]) life.listen(globalThis, type, show);
  restart();
  const { getSnapshot, subscribe: watch } = store;
  return { push: { getSnapshot, subscribe: watch, enable, disable: () => stop(), pause }, restart };
}

const isAllowed = () => !obstacle() && Notification.permission === "granted";
