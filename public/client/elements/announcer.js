// Reads new messages to a screen reader, in order.

import { h } from "./dom.js";
import { summary } from "./markup.js";
import { fullNameOf } from "./people.js";

/** @import { Message } from "../types.js" */
/** @import { View } from "./view.js" */

const LONGEST_WAIT_MS = 10_000;
const KEPT_MS = 10_000;

export class Announcer {
  element = h("div", "unseen", { role: "log", "aria-live": "polite" });
  #last = Promise.resolve();
  #view;

  /** @param {View} view */
  constructor(view) {
    this.#view = view;
  }

  /** A line is read only once, so it waits for its author's name. @param {Message} message */
  say(message) {
    const { chat, scope, me, t } = this.#view;
    if (message.username === me || message.isBlocked) return;
    const [waiting, profile] = [scope.child(), chat.profile(message.username)];
    const author = Promise.race([profile.loaded?.() ?? profile.getSnapshot(), waiting.wait(LONGEST_WAIT_MS)]);
    this.#last = Promise.all([author, this.#last]).then(([found]) => {
      waiting.close();
      const line = h("p", "", {}, found && !message.system ? `${fullNameOf(found)}: ` : "", summary(message));
      if (message.interrupted) line.append(" ", t("interrupted"));
      this.element.append(line);
      scope.after(KEPT_MS, () => line.remove());
    });
  }
}
