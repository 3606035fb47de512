// "Notify me on this device", for the inbox and the room's bell. It is hidden where there is no push.

import { button, fill, h } from "./dom.js";

/** @import { Scope } from "../base/scope.js" */
/** @import { Chat } from "../types.js" */
/** @import { Words } from "./words.js" */

/** @param {Chat["push"]} push @param {Scope} scope @param {Words} words */
export function pushSwitch(push, scope, { t }) {
  const control = Object.assign(button("option", flip, t("pushHere")), { role: "switch" });
  const note = h("p", "why", { role: "status" });
  const element = h("div", "push", {}, control, note);

  async function flip() {
    fill(note);
    try {
      if (push.getSnapshot().status === "on") return await push.disable();
      await push.enable();
      const { status } = push.getSnapshot();
      if (status !== "on") fill(note, t(status === "needs-home-screen" ? "pushHomeScreen" : "pushRefused"));
    } catch (error) {
      console.warn("The chat cannot change this device's notifications.", error);
      fill(note, t("pushFailed"));
    }
  }

  const stop = push.subscribe(({ status }) => {
    element.hidden = status === "unavailable";
    control.ariaChecked = `${status === "on"}`;
    fill(note);
  });
  scope.add(stop);
  return element;
}
