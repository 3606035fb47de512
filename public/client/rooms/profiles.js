// Keeps people's names and pictures. They are fetched in batches, and again when they change or after ten minutes.

import { refresher } from "../base/refresher.js";
import { frozen, Store } from "../base/store.js";
import { MISSED } from "../live/hub.js";
import { isPartOf } from "./inbox-rows.js";

/** @import { Context } from "../index.js" */
/** @import { Scope } from "../base/scope.js" */
/** @import { Chat, Profile, Wire } from "../types.js" */

const FRESH_MS = 600_000;
const BATCH = 100;
// `serve` allows a socket 500 channels, and rooms need some of them.
const MOST_WATCHED = 300;

/** @param {Context} context */
export function createProfiles(context) {
  /** @type {Map<string, Profile>} */
  const known = new Map();
  /** @type {Set<string>} These people's profiles are fresh, or have been asked for. */
  const settled = new Set();
  /** @type {Set<string>} */
  const wanted = new Set();
  /** @type {Set<string>} These profiles have changed since the newest fetch began, so its answer is not the last. */
  const outdated = new Set();
  /** @type {Map<string, ReturnType<typeof follow>>} */
  const lives = new Map();
  /** Its subscribers `get` again what they show. That is also what has a stale profile fetched. */
  const changes = new Store({});
  /** @type {Set<string>} */
  const watched = new Set();
  let fetchSoon = () => {};

  function restart() {
    const { scope, hub } = context;
    for (const each of [known, settled, wanted, watched]) each.clear();
    fetchSoon = refresher(
      scope,
      () => fetchWanted(scope),
      () => {},
      10,
    );
    hub.hear(scope, (event, data, channel = "") => {
      if (event === "profile-updated") expire(data.users ?? [channel.replace("profile-", "")]);
      if (event === MISSED && settled.size < known.size) changes.set({});
    });
    let wasLive = false;
    // Whatever changed while the socket was down has gone unheard.
    const stop = hub.connection.subscribe(({ status }) => {
      if (status === "live" && wasLive) expire([...settled]);
      wasLive ||= status === "live";
    });
    scope.add(stop);
    changes.set({});
  }

  /** @param {string[]} users */
  function expire(users) {
    for (const username of users) if (settled.delete(username)) outdated.add(username);
    if (!globalThis.document?.hidden) changes.set({});
  }

  /** Listens for changes to a profile for as long as it counts as fresh. @param {Scope} scope @param {string} username */
  function watch(scope, username) {
    if (watched.size >= MOST_WATCHED && !watched.has(username)) return;
    watched.add(username);
    const stop = context.hub.want(scope, `profile-${username}`);
    scope.after(FRESH_MS, () => {
      stop();
      watched.delete(username);
    });
  }

  /** @param {Scope} scope */
  async function fetchWanted(scope) {
    const users = [...wanted].slice(0, BATCH);
    if (!users.length) return;
    outdated.clear();
    const { profiles, selfNamed } = await context.call("getProfiles", { users, selfNamed: "1" });
    if (!scope.isOpen) return;
    for (const username of users) {
      if (!outdated.has(username)) wanted.delete(username);
      watch(scope, username);
      keep(
        profiles.find((each) => each.username === username) ?? { username },
        selfNamed?.includes(username),
      );
    }
    scope.after(FRESH_MS, () => expire(users));
    if (wanted.size) fetchSoon();
    changes.set({});
  }

  /** A profile that has not changed stays the same object. @param {Wire.Profile} fetched */
  function keep(fetched, isSelfNamed = false) {
    const [profile, before] = [{ ...fetched, isSelfNamed }, known.get(fetched.username) ?? {}];
    if (!(isPartOf(profile, before) && isPartOf(before, profile)))
      known.set(profile.username, frozen(profile));
  }

  /** @param {string} username @returns {Profile} with only the username, until it has been fetched */
  function peek(username) {
    if (!known.has(username)) keep({ username });
    return /** @type {Profile} */ (known.get(username));
  }

  /** @param {string} username */
  function get(username) {
    if (!settled.has(username)) {
      settled.add(username);
      if (username && context.session.username && wanted.add(username)) fetchSoon();
    }
    return peek(username);
  }

  /** @param {string} username @returns {ReturnType<Chat["profile"]>} */
  const follow = (username) => ({
    getSnapshot: () => peek(username),
    loaded: () =>
      new Promise((resolve) => {
        const stop = changes.subscribe(() => {
          const profile = get(username);
          if (wanted.has(username)) return;
          resolve(profile);
          queueMicrotask(() => stop());
        });
      }),
    subscribe(listener) {
      /** @type {Profile | undefined} */
      let last;
      return changes.subscribe(() => {
        const [before, profile] = [last, get(username)];
        last = profile;
        if (profile !== before) listener(profile);
      });
    },
  });

  restart();
  return {
    get,
    restart,
    subscribe: changes.subscribe,
    /** @param {string} typed */
    live(typed) {
      const username = typed.toLowerCase();
      const live = lives.get(username) ?? follow(username);
      lives.set(username, live);
      return live;
    },
    /** @param {Wire.Profile} profile as setProfile answered it */
    keepOwn(profile) {
      keep(profile, Boolean(profile.name));
      changes.set({});
    },
  };
}
