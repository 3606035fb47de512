// <chat-unread> shows the user's total of unread messages, and nothing at 0.

import { ChatElement } from "./base.js";
import { badge, capped, fill } from "./dom.js";

/** @import { Scope } from "../base/scope.js" */
/** @import { Chat } from "../types.js" */
/** @import { Words } from "./words.js" */

export class ChatUnread extends ChatElement {
  wait() {}

  /** @param {HTMLElement} root @param {Chat} chat @param {Scope} scope @param {Words} words */
  start(root, chat, scope, { t }) {
    const draw = (/** @type {string} */ count) => fill(root, count && badge(count, t("unread", { count })));
    scope.add(chat.unread.subscribe(({ count }) => draw(capped(count))));
  }
}
