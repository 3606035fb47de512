// Searches the titles and the messages of every room. The results take the place of the inbox's rooms while the field has text.

import { batched } from "./base.js";
import { arrange, button, fill, focusedNear, h, mark, moveFocus } from "./dom.js";
import { avatar, faceOf, labelsOf, watchProfiles } from "./people.js";
import { loadMoreRooms, roomsMatching } from "./room-finder.js";
import { resultLines, searchField } from "./search.js";

/** @import { Scope } from "../base/scope.js" */
/** @import { Chat, Search, InboxRoom, SearchResult, SearchState } from "../types.js" */
/** @import { Child } from "./dom.js" */
/** @import { Words } from "./words.js" */
/** @typedef {{ item: HTMLElement, control: HTMLElement, drawn: string }} Row */

/**
 * @param {Chat} chat @param {Scope} scope @param {Words} words
 * @param {HTMLElement} rooms to hide meanwhile @param {(roomId: string, result?: SearchResult) => void} onChoose
 */
export function inboxSearch(chat, scope, words, rooms, onChoose) {
  const [{ t }, me] = [words, chat.session.getSnapshot().username];
  const input = searchField(scope, t("searchAll"), start);
  const list = h("ul", "", { "aria-label": t("messages"), onkeydown: moveFocus });
  const note = h("p", "note", { role: "status" });
  const more = button("plain more", goOn, t("searchOn"));
  const found = h("div", "results", { hidden: "" }, list, note, more);
  /** @type {Map<string, Row>} */
  let rows = new Map();
  /** @type {Search | undefined} */
  let search;
  /** @type {number | undefined} This is the place of the first result that `more` will bring. */
  let awaited;
  let [q, stop] = ["", () => {}];

  const redraw = batched(scope, () => search && draw(search.getSnapshot()));
  const profileOf = watchProfiles(chat, scope, redraw);
  scope.add(chat.inbox.subscribe(redraw));

  function start() {
    stop();
    [q, awaited] = [input.value.trim(), undefined];
    search = q ? chat.search(q) : undefined;
    [found.hidden, rooms.hidden] = [!search, Boolean(search)];
    rows.clear();
    fill(list);
    if (search) stop = scope.add(search.subscribe(redraw));
  }

  function goOn() {
    if (search?.getSnapshot().status !== "ready") return;
    awaited = rows.size;
    search.loadMore();
  }

  /** @param {SearchState} state */
  function draw(state) {
    const [{ results, status, hasMore }, before, focused] = [state, rows, focusedNear(list)];
    loadMoreRooms(chat);
    rows = new Map([
      ...roomsMatching(chat, q, profileOf).map((room) => rowForRoom(room, before)),
      ...results.map((result) => rowForMessage(result, before)),
    ]);
    for (const [key, { item }] of before) if (!rows.has(key)) item.remove();
    const all = [...rows.values()];
    arrange(
      list,
      all.map(({ item }) => item),
    );
    const said = explained(state, words);
    if (note.textContent !== said) fill(note, said);
    // After a click the button stays until it has brought something, so that the focus has somewhere to be.
    more.hidden = !hasMore || (status === "searching" && awaited === undefined);
    const next = all[awaited ?? -1]?.control;
    if (next || status === "ready") awaited = undefined;
    if (next && focused === more) next.focus();
    else if (focused && (!focused.isConnected || focused.hidden)) input.focus();
  }

  /** @param {InboxRoom} room @param {typeof rows} known */
  function rowForRoom(room, known) {
    const face = faceOf(room, me, profileOf, t);
    const row = known.get(room.id) ?? newRow("option found-room", () => onChoose(room.id));
    return updated(room.id, row, face, () => [
      avatar(face),
      h("bdi", "title", {}, face.name),
      room.channel?.private && mark("lock", t("privateChannel")),
    ]);
  }

  /** @param {SearchResult} result @param {typeof rows} known */
  function rowForMessage(result, known) {
    const { room, message } = result;
    const [key, { name }] = [`${room.id} ${message.id}`, faceOf(room, me, profileOf, t)];
    const row = known.get(key) ?? newRow("result", () => onChoose(room.id, result));
    return updated(key, row, [name, message, labelsOf(message, profileOf)], () => [
      h("span", "place", {}, h("bdi", "", {}, name)),
      ...resultLines(message, q, words, profileOf),
    ]);
  }

  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    if (event.isComposing) return;
    if (event.key === "Escape" && input.value) {
      Object.assign(input, { value: "" }).focus();
      start();
    } else if (event.key === "ArrowDown" && event.target === input)
      (search ? list : rooms).querySelector("button")?.focus();
    else return;
    event.preventDefault();
  }

  return h("div", "finder", { onkeydown }, h("div", "line", {}, input), found);
}

/** @param {string} classes @param {() => void} onClick @returns {Row} */
function newRow(classes, onClick) {
  const control = button(classes, onClick);
  return { item: h("li", "", {}, control), control, drawn: "" };
}

/**
 * Fills a row again only if what it shows has changed.
 * @param {string} key @param {Row} row @param {unknown} shown @param {() => Child[]} contents @returns {[string, Row]}
 */
function updated(key, row, shown, contents) {
  const drawn = JSON.stringify(shown);
  if (drawn !== row.drawn) fill(row.control, ...contents());
  return [key, { ...row, drawn }];
}

/** @param {SearchState} state @param {Words} words */
function explained({ status, error, results, hasMore }, { t, error: inWords }) {
  if (error?.isPassing) return t(error.code === "rate_limited" ? "searchLimited" : "searchCutOff");
  if (error) return inWords(error);
  if (status === "searching") return t("searching");
  return results.length ? "" : t(hasMore ? "noMatchesYet" : "noMatches");
}
