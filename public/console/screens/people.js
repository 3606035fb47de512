// Finding a person.

import { h } from "../../client/elements/dom.js";
import { addressOf, noteQuery } from "../address.js";
import { call } from "../api.js";
import { loadPeople, personOf } from "../names.js";
import { heading, isolated, pill } from "../parts/layout.js";
import { item, offsetAfter, pagedList, replaceable, searchBox } from "../parts/list.js";

/** @import { Child } from "../../client/elements/dom.js" */
/** @import { Wire } from "../../client/types.js" */
/** @import { Screen } from "../main.js" */
/** @import { Source } from "../parts/list.js" */

const BANS_IN_PAGE = 100;

/** @type {Screen} */
export function people({ scope, query }) {
  const tab = (/** @type {string} */ label, /** @type {string | undefined} */ only) =>
    h(
      "a",
      "",
      { href: addressOf("people", "", { only }), "aria-current": only === query.only && "page" },
      label,
    );
  const tabs = h("div", "tabs", {}, tab("Everyone", undefined), tab("Banned", "banned"));
  const head = heading("People", ["Everyone who has an account."], {
    action: tabs,
  });
  if (query.only) return [head, h("div", "panel flush", {}, pagedList(scope, banned, "Nobody is banned."))];

  const [results, box] = [replaceable(scope), searchBox(scope, "Search by name or ID", query.q, search)];
  function search() {
    const q = box.input.value.trim();
    const ifEmpty = q ? `Nobody's name or ID has “${q}”.` : "Nobody has an account yet.";
    noteQuery({ q });
    results.show((scope) => pagedList(scope, everyone(q), ifEmpty, q ? "Searching…" : undefined));
  }
  search();
  return [head, h("div", "panel flush", {}, h("div", "tools", {}, box.element), results.element)];
}

/** @param {string} q @returns {Source} */
const everyone = (q) => async (cursor) => {
  // An id is found at once, where going through everyone takes a while.
  const mayBeId = !cursor && /^[^,]+$/.test(q);
  const [exact, found] = await Promise.all([
    mayBeId ? call("getProfiles", { userIds: q }) : { profiles: [] },
    call("listUsers", { q, cursor }),
  ]);
  const sorted = found.profiles.sort((a, b) => shownName(a).localeCompare(shownName(b)));
  return { rows: [...exact.profiles, ...sorted].map((profile) => personRow(profile)), cursor: found.cursor };
};

/** @type {Source} */
async function banned(cursor) {
  const offset = Number(cursor ?? 0);
  const { users, hasMore } = await call("listBans", { offset });
  await loadPeople(users);
  return {
    rows: users.map((username) => personRow(personOf(username), pill("Banned", "bad"))),
    cursor: offsetAfter(offset + BANS_IN_PAGE, hasMore),
  };
}

/** @param {Wire.Profile} profile */
const shownName = (profile) => profile.name ?? profile.username;

/** @param {Wire.Profile} profile @param {Child} [mark] */
export const personRow = (profile, mark) =>
  item({
    href: addressOf("people", profile.username),
    face: profile,
    title: [isolated(shownName(profile))],
    below: [h("p", "detail", {}, isolated(profile.id ?? `@${profile.username}`))],
    end: [mark],
  });
