// Keeps a room's pinned messages. While they have a subscriber, each change that could touch them has them fetched.

import { refresher } from "../base/refresher.js";
import { Store } from "../base/store.js";

/** @import { Scope } from "../base/scope.js" */
/** @import { Context } from "../index.js" */
/** @import { Step } from "./timeline.js" */
/** @import { ChatError, PinsState, Room, SentMessage, Wire } from "../types.js" */

/** @type {PinsState} */
const LOADING = { status: "loading", error: null, messages: [] };

/** A new message changes the pins only if it was imported with one, or pushes an old message out of a full room. @param {Step} step @param {number} history */
export const mayChangePins = ({ version, messages, deleted, reset }, history) =>
  reset ||
  deleted.length > 0 ||
  messages.some((message) => message.pinned || message.version !== message.seq || version > history);

/**
 * @param {Context} context @param {Pick<Room, "id" | "subscribe">} room
 * @param {() => number | undefined} lastChange gives the version of the last step that may have changed them
 * @param {(wire: Wire.Message) => SentMessage} shown
 */
export function createPins(context, room, lastChange, shown) {
  const store = new Store(LOADING, follow);
  /** @type {Scope | undefined} */
  let following;

  function follow() {
    following?.close();
    if (store.getSnapshot().status !== "loading") store.set(LOADING);
    if (!store.isWatched) return;
    const scope = context.scope.child();
    following = scope;
    /** @type {Wire.Message[]} */
    let held = [];
    let fetchedFor = lastChange();

    async function fetchPins() {
      held = (await context.call("getPins", { roomId: room.id })).messages;
      if (scope.isOpen) store.set({ status: "ready", error: null, messages: held.map(shown) });
    }

    /** @param {ChatError} error */
    function fail(error) {
      if (!error.isPassing) held = [];
      store.set({ error, messages: held.map(shown) });
    }

    const fetchSoon = refresher(scope, fetchPins, fail, 100);
    fetchSoon(0);
    const stop = room.subscribe(() => {
      if (fetchedFor !== lastChange()) fetchSoon();
      fetchedFor = lastChange();
      const messages = held.map(shown); // An author's name may have changed.
      if (messages.some((each, at) => each !== store.getSnapshot().messages[at])) store.set({ messages });
    });
    scope.add(stop);
  }

  return { pins: { getSnapshot: store.getSnapshot, subscribe: store.subscribe }, restart: follow };
}
