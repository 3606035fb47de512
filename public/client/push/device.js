// Push notifications on this device, for the one person who asked for them here.

import { ChatError } from "../base/http.js";
import { refresher } from "../base/refresher.js";
import { browserStorage, Saved } from "../base/saved.js";
import { Store } from "../base/store.js";
import { followTaps, obstacle, subscribe, unsubscribe } from "./browser.js";

/** @import { Scope } from "../base/scope.js" */
/** @import { Context } from "../index.js" */
/** @import { Chat, Options, PushState, Wire } from "../types.js" */
/**
 * @typedef {object} Wish It is in localStorage whatever the app's storage is, since a subscription is the whole browser's.
 * @property {string} username
 * @property {string} worker so that a page that names none can still end the subscription
 * @property {string} page where it was made, which a relative `url` starts from
 * @property {string} [endpoint] the last that the server was given
 */

/** @param {Context} context @param {Scope} life @param {Options} options @param {Chat["config"]} config */
export function createPush(context, life, { url: api, push: options }, config) {
  const { session } = context;
  const store = new Store(/** @type {PushState} */ ({ status: "unavailable" }));
  /** @type {{ read(): Wish | null, write(wish: Wish | null): void }} */
  const saved = new Saved({ url: api, storage: browserStorage("localStorage") }).own("push");
  const named = options && globalThis.document && new URL(options.worker, document.baseURI).href;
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
    const wish = saved.read();
    const isOn = () => wish?.username === session.username && wish.endpoint && isAllowed();
    const status = key && session.username ? (obstacle() ?? (isOn() ? "on" : "off")) : "unavailable";
    if (status !== store.getSnapshot().status) store.set({ status });
  }

  /** @param {Wish} wish */
  async function register(wish) {
    const { scope } = context;
    if (!named || !key || wish.username !== session.username) return;
    const subscription = await subscribe(named, key);
    if (!scope.isOpen) return;
    const { endpoint, keys } = /** @type {Wire.Actions["putPushSubscription"]["fields"]} */ (
      /** @type {unknown} */ (subscription.toJSON())
    );
    const url = new URL(options.url, wish.page).href.replaceAll("%7BroomId%7D", "{roomId}");
    await context.call("putPushSubscription", { endpoint, keys, url });
    if (!scope.isOpen) return;
    saved.write({ ...wish, worker: named, endpoint });
    if (wish.endpoint !== endpoint) await tellServer(wish);
  }

  /** If this fails, the push service tells the server at the next push. @param {Wish | null} ended */
  async function tellServer(ended) {
    if (ended?.endpoint && ended.username === session.username)
      await context.call("deletePushSubscription", { endpoint: ended.endpoint }).catch(() => {});
  }

  async function stop(isForGood = true) {
    const wish = saved.read();
    const worker = wish?.worker ?? named;
    if (!worker) return;
    const left = wish && !isForGood ? { ...wish, endpoint: undefined } : null;
    saved.write(left);
    const ended = inTurn(() => {
      saved.write(left); // again, since a step that was under way may have written
      return unsubscribe(worker);
    });
    await Promise.all([tellServer(wish), ended]);
  }

  /** A browser may have replaced the subscription without a word, so the server gets it at each start. */
  async function renew() {
    if (saved.read()?.username !== session.username) await stop();
    if (!named) return;
    key = (await config()).push?.publicKey;
    show();
    await inTurn(async () => {
      const wish = saved.read();
      if (wish && isAllowed()) await register(wish).catch(pauseUnlessPassing);
      else if (wish) pause();
    });
  }

  /** @param {ChatError} error */
  function pauseUnlessPassing(error) {
    if (error.isPassing || error.code === "closed") throw error;
    pause();
  }

  const pause = () => stop(false).catch(() => {});

  function restart() {
    if (!named && !saved.read()) return;
    if (session.username) refresher(context.scope, renew, () => {}, 0)(0);
    else if (saved.read()?.username === lastUser) pause();
    lastUser = session.username;
    show();
  }

  async function enable() {
    const [{ username }, { status }] = [session, store.getSnapshot()];
    if (!named || !username || status === "unavailable" || status === "needs-home-screen") return;
    await Notification.requestPermission();
    const wish = { username, worker: named, page: location.href.split("#")[0] };
    await inTurn(async () => isAllowed() && register(wish));
  }

  if (named || saved.read()) followTaps(life);
  if (named) for (const type of ["storage", "focus"]) life.listen(globalThis, type, show);
  restart();
  const { getSnapshot, subscribe: watch } = store;
  return { push: { getSnapshot, subscribe: watch, enable, disable: () => stop(), pause }, restart };
}

const isAllowed = () => !obstacle() && Notification.permission === "granted";
