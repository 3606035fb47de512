// Fetches when asked, one fetch at a time, and again after a failure.

import { asChatError } from "./http.js";
import { backoff } from "./scope.js";

/** @import { ChatError } from "./http.js" */
/** @import { Scope } from "./scope.js" */

// After a few fetches in this time, each further one waits longer, up to a second, so that changes gather.
const BURST_MS = 3000;
const FREE_IN_BURST = 4;

/**
 * @param {Scope} scope
 * @param {() => Promise<unknown>} fetchOnce
 * @param {(error: ChatError) => void} onError
 * @param {number} gatherMs how long to wait for more reasons
 * @returns {(waitMs?: number) => void} asks for a fetch
 */
export function refresher(scope, fetchOnce, onError, gatherMs) {
  let [failures, recent, isBusy, isWanted] = [0, 0, false, false];
  let cancel = () => {};

  function schedule(waitMs = Math.min(gatherMs * 2 ** Math.max(recent - FREE_IN_BURST, 0), 1000)) {
    if (!isBusy && !isWanted) {
      cancel();
      // Even a timer of 0 would wait until the browser has drawn the page.
      if (waitMs) cancel = scope.after(waitMs, run);
      else Promise.resolve().then(() => (scope.isOpen ? run() : undefined));
    }
    isWanted = true;
  }

  async function run() {
    [isBusy, isWanted] = [true, false];
    recent++;
    scope.after(BURST_MS, () => recent--);
    const error = await fetchOnce().then(() => null, asChatError);
    const isWantedAgain = isWanted;
    [isBusy, isWanted, failures] = [false, false, error?.isPassing ? failures + 1 : 0];
    if (error?.isPassing) cancel = scope.after(Math.max(error.retryAfter * 1000, backoff(failures - 1)), run);
    else if (isWantedAgain) schedule();
    if (error && scope.isOpen) onError(error);
  }

  return schedule;
}
