// Says when the other person in a room of two was last active.

/** @import { View } from "./view.js" */

const MINUTE_MS = 60_000;

/** @param {View} view @returns {() => string} the header's line, which is empty where there is nothing to say */
export function lastSeenLine(view) {
  /** @type {Map<string, number | undefined>} */
  const times = new Map();
  let askedFor = "";

  /** @param {string} name */
  async function ask(name) {
    const answer = await view.chat.call("getProfiles", { users: [name] }).catch(() => {});
    if (answer) times.set(name, answer.profiles[0]?.lastSeenAt);
    view.redraw();
  }

  view.scope.listen(document, "visibilitychange", view.redraw);
  let cancelRedraw = () => {};
  return () => {
    const { config, state, me, scope, t, words } = view;
    const { members = [], memberCount = members.length } = state.details ?? {};
    const other = memberCount === 2 && members.includes(me ?? "") && members.find((name) => name !== me);
    if (!(other && config?.features.lastSeen)) return "";
    const at = times.get(other);
    const isAround = Date.now() - (at ?? 0) < 2 * MINUTE_MS;
    // The time is fetched once a minute, and at once when someone who seemed away writes.
    const newest = state.messages.findLast(({ id, username }) => id && username === other)?.id;
    const occasion = `${other} ${Math.floor(Date.now() / MINUTE_MS)} `;
    const isDue = isAround ? !askedFor.startsWith(occasion) : askedFor !== occasion + newest;
    if (isDue && !document.hidden) {
      askedFor = occasion + newest;
      ask(other);
    }
    cancelRedraw();
    cancelRedraw = scope.after(MINUTE_MS - (Date.now() % MINUTE_MS), view.redraw);
    return !at ? "" : isAround ? t("activeNow") : t("lastSeen", { time: words.ago(at) });
  };
}
