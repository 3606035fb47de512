// The messages of one room that have certain words. Each leads to its place in the transcript.

import { h } from "../../client/elements/dom.js";
import { author } from "../../client/elements/people.js";
import { addressOf } from "../address.js";
import { call } from "../api.js";
import { when } from "../parts/layout.js";
import { item, pagedList } from "../parts/list.js";
import { loadAuthors, preview, readable } from "./message.js";

/** @import { Scope } from "../../client/base/scope.js" */
/** @import { Wire } from "../../client/types.js" */

/** @param {Scope} scope @param {string} roomId @param {string} q */
export function matches(scope, roomId, q) {
  /** @param {string | undefined} cursor */
  async function source(cursor) {
    const found = await call("searchMessages", { roomId, q, cursor });
    await loadAuthors(found.messages);
    return { rows: found.messages.map(match), cursor: found.cursor };
  }
  return h("div", "scroller", {}, pagedList(scope, source, `No message here has “${q}”.`, "Searching…"));
}

/** @param {Wire.Message} wire */
function match(wire) {
  const message = readable(wire);
  return item({
    href: addressOf("rooms", wire.roomId, { message: wire.id }),
    face: message.system ? { username: "app" } : message.author,
    title: [message.system ? "Sent by the app" : author(message.author)],
    below: [h("p", "said", { dir: "auto" }, ...preview(message))],
    end: [when(wire.timestamp)],
  });
}
