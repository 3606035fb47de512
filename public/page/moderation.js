// The admin's lists of open reports and of bans.

import { hasCode } from "../client/base/http.js";
import { unescaped } from "../client/base/text.js";
import { askToBan } from "./account-dialogs.js";
import { chat } from "./chat.js";
import { ask, showDialog } from "./dialog.js";
import { attempt, button, byId, fill, h } from "./dom.js";

/** @import { Wire } from "../client/types.js" */

export function moderation() {
  const { error } = showDialog("moderation", () => {});

  /** @param {() => Promise<unknown>} [work] */
  const thenList = (work) =>
    attempt(error, async () => {
      await work?.();
      const [{ reports, hasMore }, banned] = await Promise.all([chat.call("listReports"), allBans()]);
      const note = hasMore ? "More will show as you resolve these." : !reports.length && "No open reports.";
      fill(byId("reports"), ...(await Promise.all(reports.map(card))), note && h("p", "hint", {}, note));
      const lift = (/** @type {string} */ user) =>
        button(
          "",
          () => thenList(() => chat.call("banUser", { user, banned: false })),
          `Lift the ban on ${user}`,
        );
      fill(byId("bans"), ...banned.map(lift), !banned.length && h("p", "hint", {}, "Nobody is banned."));
      if (work) byId("moderation-title").focus();
    });

  /** @param {Wire.Report} report */
  async function card({ id: reportId, roomId, reporter, reason, createdAt, message }) {
    const { id: messageId, username, attachments = [] } = message;
    const resolve = () => chat.call("resolveReport", { reportId });
    const remove = () =>
      chat
        .call("deleteMessage", { roomId, messageId })
        .catch((error) => hasCode(error, "not_found", "room_not_found") || Promise.reject(error));
    const links = attachments.length
      ? await chat.call("getFiles", { roomId, messageIds: messageId }).catch(() => null)
      : null;
    const when = new Date(createdAt).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    return h(
      "article",
      "",
      {},
      h("p", "hint", {}, `${reporter} reported ${username || "a system message"}, ${when}`),
      h("blockquote", "", { dir: "auto" }, unescaped(message.content)),
      ...attachments.map(({ id, name }) =>
        h("a", "", { href: links?.urls[id], target: "_blank", rel: "noreferrer" }, name),
      ),
      reason && h("p", "", {}, "Reason: ", h("bdi", "", {}, reason)),
      h(
        "div",
        "row",
        {},
        button("", () => thenList(resolve), "Resolve"),
        button(
          "danger",
          () =>
            ask("Delete this message for everyone?", "Delete", () => thenList(() => remove().then(resolve))),
          "Delete message",
        ),
        username && button("danger", () => askToBan(username, thenList), `Ban ${username}`),
      ),
    );
  }

  for (const id of ["reports", "bans"]) fill(byId(id));
  thenList();
}

async function allBans() {
  const names = [];
  for (let [offset, hasMore] = [0, true]; hasMore; offset += 100) {
    const page = await chat.call("listBans", { offset });
    names.push(...page.users);
    hasMore = page.hasMore;
  }
  return names;
}
