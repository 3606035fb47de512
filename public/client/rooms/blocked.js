// Keeps track of the people whom this user has blocked.

import { refresher } from "../base/refresher.js";
import { Store } from "../base/store.js";

/** @import { Context } from "../index.js" */
/** @import { Scope } from "../base/scope.js" */
/** @import { BlockedState } from "../types.js" */

/** @param {Context} context */
export function createBlocked(context) {
  const store = new Store(/** @type {BlockedState} */ ({ users: [] }), follow);
  /** @type {Scope | undefined} */
  let following;
  let [isLoaded, ownChanges] = [false, 0];

  /** An answer that was on its way during a change of our own may not show that change. */
  function prepareForAnswer() {
    const [before, { scope }] = [ownChanges, context];
    return (/** @type {string[]} */ users) => {
      if (!scope.isOpen) return;
      if (before !== ownChanges) return context.checker.schedule();
      isLoaded = true;
      if (`${users}` !== `${store.getSnapshot().users}`) store.set({ users });
    };
  }

  function follow() {
    following?.close();
    if (!store.isWatched || !context.session.username) return;
    following = context.scope.child();
    context.checker.watch(following, {
      beforeCheck() {
        const take = prepareForAnswer();
        return (answer) => answer && take(answer.blocked);
      },
    });
    const load = async () => prepareForAnswer()((await context.call("getBlocked")).users);
    if (!isLoaded) refresher(following, load, () => {}, 0)();
  }

  return {
    store,
    /** @param {string} name */
    has: (name) => store.getSnapshot().users.includes(name),
    /** @param {string} name @param {boolean} isBlocked */
    setBlocked(name, isBlocked) {
      ownChanges++;
      const others = store.getSnapshot().users.filter((other) => other !== name);
      store.set({ users: isBlocked ? [...others, name].sort() : others });
    },
    restart() {
      isLoaded = false;
      store.set({ users: [] });
      follow();
    },
  };
}
