// The admin's lists of open reports and of bans.

import { hasCode } from "../client/base/http.js";
import { unescaped } from "../client/base/text.js";
import { askToBan } from "./account-dialogs.js";
import { chat } from "./chat.js";
import { ask, showDialog } from "./dialog.js";
import { attempt, button, byId, fill, h } from "./dom.js";
import { namesOf } from "./people.js";

/** @import { Scope } from "../client/base/scope.js" */
/** @import { Wire } from "../client/types.js" */

const COUNT_EVERY_MS = 15_000;
const KINDS = {
  public: "the public room",
  private: "the private room",
  group: "the group",
  managed: "the room",
};

/** No event tells of a report, so a visible tab asks. @param {Scope} scope */
export function countReports(scope) {
  const count = () => document.hidden || openReports().catch(() => {});
  const repeat = () => {
    count();
    scope.after(COUNT_EVERY_MS, repeat);
  };
  scope.listen(document, "visibilitychange", count);
  repeat();
}

async function openReports() {
  const page = await chat.call("listReports");
  fill(byId("report-count"), page.reports.length > 0 && `${page.reports.length}${page.hasMore ? "+" : ""}`);
  return page;
}

export function moderation() {
  const { error } = showDialog("moderation", () => {});
  /** @type {Set<string>} The messages that have been deleted from here. Their reports stay until they are resolved. */
  const deleted = new Set();

  /** @param {() => Promise<unknown>} [work] */
  const thenList = (work) =>
    attempt(error, async () => {
      await work?.();
      const [{ reports, hasMore }, banned] = await Promise.all([openReports(), allBans()]);
      const nameOf = await namesOf(banned);
      const note = hasMore ? "More will show as you resolve these." : !reports.length && "No open reports.";
      const cards = await Promise.all(reports.map((report) => card(report, banned)));
      fill(byId("reports"), ...cards, note && h("p", "hint", {}, note));
      const lift = (/** @type {string} */ user) =>
        button(
          "",
          () => thenList(() => chat.call("banUser", { user, banned: false })),
          `Lift the ban on ${nameOf(user)}`,
        );
      fill(byId("bans"), ...banned.map(lift), !banned.length && h("p", "hint", {}, "Nobody is banned."));
      if (work) byId("moderation-title").focus();
    });

  /** @param {Wire.ListedReport} report */
  function askToDelete({ roomId, message: { id: messageId } }) {
    ask("Delete this message for everyone?", "Delete", async () => {
      await chat.call("deleteMessage", { roomId, messageId }).catch(unlessGone);
      deleted.add(messageId);
      thenList();
    });
  }

  /** @param {Wire.ListedReport} report @param {string[]} banned */
  async function card(report, banned) {
    const { id: reportId, roomId, room, reporter, reason, createdAt, message, profiles } = report;
    const { id: messageId, username, attachments = [] } = message;
    const isApps = room?.type === "managed";
    const links =
      attachments.length && !isApps
        ? await chat.call("getFiles", { roomId, messageIds: messageId }).catch(() => null)
        : null;
    /** @param {string} user */
    function nameOf(user) {
      const name = profiles.find((each) => each.username === user)?.name;
      return h("bdi", "", {}, name ? `${name} @${user}` : user);
    }
    const when = new Date(createdAt).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    const where = room
      ? [`${KINDS[room.type ?? "public"]} `, h("bdi", "", {}, room.name)]
      : ["a room that has gone"];
    const whom = username ? nameOf(username) : "a system message";
    const obstacle = deleted.has(messageId)
      ? "The message has been deleted."
      : isApps && "Only this room's moderators, or the app's backend, can delete its messages.";
    return h(
      "article",
      "",
      {},
      h("p", "hint", {}, nameOf(reporter), " reported ", whom, " in ", ...where, `, ${when}`),
      h("blockquote", "", { dir: "auto" }, unescaped(message.content)),
      ...attachments.map(({ id, name }) =>
        h("a", "", { href: links?.urls[id], target: "_blank", rel: "noreferrer" }, name),
      ),
      reason && h("p", "", {}, "Reason: ", h("bdi", "", {}, reason)),
      obstacle && h("p", "hint", {}, obstacle),
      h(
        "div",
        "row",
        {},
        button(
          "",
          () => thenList(() => chat.call("resolveReport", { reportId }).catch(unlessGone)),
          "Resolve",
        ),
        room && !obstacle && button("danger", () => askToDelete(report), "Delete message"),
        username &&
          !banned.includes(username) &&
          button("danger", () => askToBan(username, thenList), `Ban ${username}`),
      ),
    );
  }

  for (const id of ["reports", "bans"]) fill(byId(id));
  thenList();
}

/** A second click, or someone else, may have removed it already. @param {unknown} error */
const unlessGone = (error) => hasCode(error, "not_found") || Promise.reject(error);

async function allBans() {
  const names = [];
  for (let [offset, hasMore] = [0, true]; hasMore; offset += 100) {
    const page = await chat.call("listBans", { offset });
    names.push(...page.users);
    hasMore = page.hasMore;
  }
  return names;
}
