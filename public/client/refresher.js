// Fetches again when asked, one fetch at a time, after a failure, and after a quiet while.

import { asChatError } from "./http.js";
import { backoff } from "./scope.js";

/** @import { ChatError } from "./http.js" */
/** @import { Scope } from "./scope.js" */

// A lost last event leaves no gap, so nothing else would ever show it.
const QUIET_MS = 180_000;

/**
 * @param {Scope} scope
 * @param {() => Promise<unknown>} fetchOnce
 * @param {(error: ChatError) => void} onError
 * @param {number} gatherMs how long to wait for more reasons
 */
export function refresher(scope, fetchOnce, onError, gatherMs) {
  let [failures, isBusy, isWanted] = [0, false, false];
  let cancel = () => {};

  /** @param {number} ms */
  function runIn(ms) {
    cancel();
    cancel = scope.after(ms, run);
  }

  async function run() {
    [isBusy, isWanted] = [true, false];
    try {
      await fetchOnce();
      failures = 0;
      runIn(isWanted ? gatherMs : QUIET_MS);
    } catch (thrown) {
      const error = asChatError(thrown);
      if (error.isPassing) runIn(Math.max(error.retryAfter * 1000, backoff(failures++)));
      else runIn(isWanted ? gatherMs : QUIET_MS);
      if (scope.isOpen) onError(error);
    }
    isBusy = false;
  }

  runIn(0);
  return {
    soon() {
      if (!isBusy && !isWanted) runIn(gatherMs);
      isWanted = true;
    },
    /** An event has just shown that nothing is missing. */
    postpone() {
      if (!isBusy && !isWanted && !failures) runIn(QUIET_MS);
    },
  };
}
