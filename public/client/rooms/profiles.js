// People's names and pictures: fetched in batches, cached, and fetched again after ten minutes if still in use.

import { refresher } from "../base/refresher.js";
import { frozen, Store } from "../base/store.js";
import { MISSED } from "../live/hub.js";
import { isPartOf } from "./inbox-rows.js";

/** @import { Context } from "../index.js" */
/** @import { Scope } from "../base/scope.js" */
/** @import { Chat, Profile, Wire } from "../types.js" */

const FRESH_MS = 600_000;
const BATCH = 100;
const [MOST_WATCHED, MOST_IN_A_ROOM] = [50, 10];

/** @param {Context} context */
export function createProfiles(context) {
  /** @type {Map<string, Profile>} */
  const known = new Map();
  /** @type {Set<string>} Those that are fresh, or have been asked for. */
  const settled = new Set();
  /** @type {Set<string>} */
  const wanted = new Set();
  /** @type {Map<string, ReturnType<typeof follow>>} */
  const lives = new Map();
  /** Its subscribers `get` again what they show. That is also what has a stale profile fetched. */
  const changes = new Store({});
  /** @type {Map<string, () => void>} Those whose changes are heard, each with what ends that. */
  const watched = new Map();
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
    hub.hear(scope, (event, _, channel = "") => {
      const isStale = event === "profile-updated" && settled.delete(channel.replace("profile-", ""));
      if (isStale || (event === MISSED && settled.size < known.size)) changes.set({});
    });
    changes.set({});
  }

  /** @param {Scope} scope */
  async function fetchWanted(scope) {
    const users = [...wanted].slice(0, BATCH);
    if (!users.length) return;
    const { profiles, selfNamed } = await context.call("getProfiles", { users, selfNamed: "1" });
    if (!scope.isOpen) return;
    for (const username of users) {
      wanted.delete(username);
      keep(
        profiles.find((each) => each.username === username) ?? { username },
        selfNamed?.includes(username),
      );
    }
    scope.after(FRESH_MS, () => {
      for (const username of users) settled.delete(username);
      if (!globalThis.document?.hidden) changes.set({});
    });
    if (wanted.size) fetchSoon();
    changes.set({});
  }

  /** One that has not changed stays the same object. @param {Wire.Profile} fetched */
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
    /** Follows the changes of the people in the last few small rooms that were opened. @param {string[]} members */
    watch(members) {
      const { hub, scope } = context;
      for (const name of members.length > MOST_IN_A_ROOM ? [] : members) {
        const before = watched.get(name);
        watched.delete(name);
        watched.set(name, before ?? hub.want(scope, `profile-${name}`));
      }
      for (const [name, stop] of watched) if (watched.size > MOST_WATCHED && watched.delete(name)) stop();
    },
    /** @param {string} typed */
    live(typed) {
      const username = typed.toLowerCase();
      const live = lives.get(username) ?? follow(username);
      lives.set(username, live);
      return live;
    },
    /** @param {Wire.Profile} profile as setProfile answered it */
    noteOwn(profile) {
      keep(profile, Boolean(profile.name));
      changes.set({});
    },
  };
}
