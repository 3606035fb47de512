// Finding a person.

import { h } from "../../client/elements/dom.js";
import { addressOf, noteQuery } from "../address.js";
import { call } from "../api.js";
import { handleOf, loadPeople, personOf } from "../names.js";
import { heading, isolated, pill } from "../parts/layout.js";
import { inParts, item, offsetAfter, pagedList, replaceable, searchBox } from "../parts/list.js";

/** @import { Scope } from "../../client/base/scope.js" */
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
    results.show((scope) =>
      q ? pagedList(scope, matching(scope, q), ifEmpty, "Searching…") : pagedList(scope, everyone, ifEmpty),
    );
  }
  search();
  return [head, h("div", "panel flush", {}, h("div", "tools", {}, box.element), results.element)];
}

/** @type {Source} */
async function everyone(cursor) {
  const found = await call("listUsers", { order: "name", cursor });
  return { rows: found.profiles.map((profile) => personRow(profile)), cursor: found.cursor };
}

/** The server searches more quickly in no order, so this collects all the matches and then sorts them. @param {Scope} scope @param {string} q @returns {Source} */
function matching(scope, q) {
  /** @type {Wire.Profile[]} */
  const all = [];
  const sorted = inParts(all, async (some) => some.map((profile) => personRow(profile)));
  async function collect() {
    let cursor;
    do {
      /** @type {Wire.Actions["listUsers"]["answer"]} */
      const found = await call("listUsers", { q, cursor });
      all.push(...found.profiles);
      cursor = found.cursor;
    } while (cursor && scope.isOpen);
    all.sort((a, b) => shownName(a).localeCompare(shownName(b)));
  }
  return async (place) => {
    if (place === "0") await collect();
    if (place) return sorted(place);
    // An id is found at once, where going through everyone takes a while.
    const exact = q.includes(",") ? [] : (await call("getProfiles", { userIds: q })).profiles;
    return { rows: exact.map((profile) => personRow(profile)), cursor: "0" };
  };
}

/** @param {Wire.Profile} profile */
const shownName = (profile) => profile.name ?? profile.username;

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

/** @param {Wire.Profile} profile @param {Child} [mark] */
export const personRow = (profile, mark) =>
  item({
    href: addressOf("people", profile.username),
    face: profile,
    title: [isolated(shownName(profile))],
    below: [h("p", "detail", {}, isolated(handleOf(profile)))],
    end: [profile.admin && pill("Admin"), mark],
  });
