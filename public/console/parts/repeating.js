// Keeps something on the screen up to date, and asks the server nothing while nobody looks.

/** @import { Scope } from "../../client/base/scope.js" */

/** Runs `step` after each pause, and at once when the tab comes back. @param {Scope} scope @param {number} ms @param {() => Promise<unknown>} step */
export function whileVisible(scope, ms, step) {
  let cancel = scope.after(ms, run);
  async function run() {
    cancel();
    if (document.hidden) return;
    await step();
    cancel();
    cancel = scope.after(ms, run);
  }
  scope.listen(document, "visibilitychange", run);
}
