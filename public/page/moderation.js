// The admin's lists of open reports and of bans. What has been dealt with keeps its place until the dialog closes.

import { hasCode } from "../client/base/http.js";
import { unescaped } from "../client/base/text.js";
import { askToBan } from "./account-dialogs.js";
import { chat, config } from "./chat.js";
import { ask, showAdminDialog } from "./dialog.js";
import { attempt, button, byId, dateAndTime, fill, h, keepSize, onceButton } from "./dom.js";
import { bannedUsernames, namesOf } from "./people.js";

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
  const count = () => document.hidden || openReports(scope).catch(() => {});
  const repeat = () => {
    count();
    scope.after(COUNT_EVERY_MS, repeat);
  };
  scope.listen(document, "visibilitychange", count);
  scope.add(() => fill(byId("report-count")));
  repeat();
}

/** @param {Scope} scope */
async function openReports(scope) {
  const page = await chat.call("listReports");
  const count = page.reports.length > 0 && `${page.reports.length}${page.hasMore ? "+" : ""}`;
  if (scope.isOpen) fill(byId("report-count"), count);
  return page;
}

export function moderation() {
  const { error, scope } = showAdminDialog("moderation");
  const [reportList, reportNote, banList] = ["reports", "reports-note", "bans"].map(byId);
  /** @type {Map<string, HTMLElement>} Holds each report's card by the report's id. */
  const cards = new Map();
  /** @type {string[]} */
  let banned = [];

  /** Brings the cards up to date, and adds those of new reports at the end. */
  async function listReports() {
    const { reports, hasMore } = await openReports(scope);
    const links = await Promise.all(reports.map(fileLinks));
    for (const [index, report] of reports.entries()) {
      const card = cards.get(report.id) ?? reportList.appendChild(h("article", "", { tabindex: -1 }));
      cards.set(report.id, card);
      if (card.matches(".resolved")) continue;
      const hadFocus = card.contains(document.activeElement);
      fill(card, ...describe(report, links[index]), controls(report, card));
      if (hadFocus) card.focus({ preventScroll: true });
    }
    for (const [id, card] of cards) if (!reports.some((report) => report.id === id)) markResolved(card);
    fill(
      reportNote,
      hasMore ? "More will show as you resolve these." : !reports.length && "No open reports.",
    );
  }

  async function listAll() {
    banned = await bannedUsernames();
    const [nameOf] = await Promise.all([namesOf(banned), listReports()]);
    const lift = (/** @type {string} */ user) =>
      onceButton(`Lift the ban on ${nameOf(user)}`, "Ban lifted", error, async () => {
        await chat.call("banUser", { user, banned: false });
        banned = banned.filter((name) => name !== user);
      });
    fill(banList, ...banned.map(lift), !banned.length && h("p", "hint", {}, "Nobody is banned."));
  }

  /** @param {Wire.ListedReport} report @param {HTMLElement} card */
  function controls(report, card) {
    const { id: reportId, roomId, room, message } = report;
    const { id: messageId, username } = message;
    const refresh = () => attempt(error, listAll);
    async function resolve() {
      await chat.call("resolveReport", { reportId }).catch(unlessGone);
      markResolved(card);
      await listReports();
    }
    const askToDelete = () =>
      ask("Delete this message for everyone?", "Delete", async () => {
        await chat.call("deleteMessage", { roomId, messageId }).catch(unlessGone).catch(explainHidden);
        refresh();
      });
    return h(
      "div",
      "row",
      {},
      button("", () => attempt(error, resolve), "Resolve"),
      room && !whyNotDeletable(report) && button("danger", askToDelete, "Delete message"),
      username &&
        !banned.includes(username) &&
        button("danger", () => askToBan(username, refresh), `Ban ${username}`),
    );
  }

  attempt(error, listAll);
}

/** @param {HTMLElement} card */
function markResolved(card) {
  if (card.matches(".resolved")) return;
  if (card.contains(document.activeElement)) card.focus({ preventScroll: true });
  keepSize(card);
  fill(card, h("p", "hint", {}, "Resolved.")).classList.add("resolved");
}

/** @param {Wire.ListedReport} report @returns {Promise<Record<string, string>>} */
async function fileLinks({ roomId, room, message }) {
  if (!message.attachments?.length || isAppsRoom(room)) return {};
  const links = await chat.call("getFiles", { roomId, messageIds: message.id }).catch(() => null);
  return links?.urls ?? {};
}

/** @param {Wire.ListedReport} report */
function whyNotDeletable({ deleted, room }) {
  if (deleted) return "The message has been deleted.";
  return isAppsRoom(room) && "Only this room's moderators, or the app's backend, can delete its messages.";
}

/** @param {Wire.ListedReport} report @param {Record<string, string>} links */
function describe(report, links) {
  const { room, reporter, reason, createdAt, message, profiles } = report;
  /** @param {string} user */
  function nameOf(user) {
    const name = profiles.find((each) => each.username === user)?.name;
    return h("bdi", "", {}, name ? `${name} @${user}` : user);
  }
  const where = room
    ? [`${KINDS[room.type ?? "public"]} `, h("bdi", "", {}, room.name)]
    : ["a room that has gone"];
  const whom = message.username ? nameOf(message.username) : "a system message";
  const obstacle = whyNotDeletable(report);
  return [
    h("p", "hint", {}, nameOf(reporter), " reported ", whom, " in ", ...where, `, ${dateAndTime(createdAt)}`),
    h("blockquote", "", { dir: "auto" }, unescaped(message.content)),
    ...(message.attachments ?? []).map(({ id, name }) =>
      h("a", "", { href: links[id], target: "_blank", rel: "noreferrer" }, name),
    ),
    reason && h("p", "", {}, "Reason: ", h("bdi", "", {}, reason)),
    obstacle && h("p", "hint", {}, obstacle),
  ];
}

/** @param {Wire.ListedReport["room"]} room */
const isAppsRoom = (room) => room?.type === "managed" && !config.features.channels;

/** To an admin who is not in it, a private channel is a room that does not exist. @param {unknown} error */
function explainHidden(error) {
  throw hasCode(error, "room_not_found")
    ? new Error("Only this room's moderators can delete its messages")
    : error;
}

/** A second click, or someone else, may have removed it already. @param {unknown} error */
const unlessGone = (error) => hasCode(error, "not_found") || Promise.reject(error);
