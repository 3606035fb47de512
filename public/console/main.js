// Starts the console, and shows the screen that the address names, or how to get a link.

import { Scope } from "../client/base/scope.js";
import { button, fill, h } from "../client/elements/dom.js";
import { STYLES } from "../client/elements/styles.js";
import { readAddress } from "./address.js";
import { call, callWith, clock, inWords } from "./api.js";
import { keepLink, readLink, takeLink } from "./link.js";
import { forgetNames } from "./names.js";
import { keepingFocus } from "./parts/focus.js";
import { byId, notice } from "./parts/layout.js";
import { whileVisible } from "./parts/repeating.js";
import { words } from "./parts/words.js";
import { audit } from "./screens/audit.js";
import { overview } from "./screens/overview.js";
import { people } from "./screens/people.js";
import { person } from "./screens/person.js";
import { report } from "./screens/report.js";
import { reports } from "./screens/reports.js";
import { room } from "./screens/room.js";
import { rooms } from "./screens/rooms.js";
import { announceSignOut, askForLink, shareLink } from "./tabs.js";

/** @import { ChatError } from "../client/base/http.js" */
/** @import { Child } from "../client/elements/dom.js" */
/** @import { Wire } from "../client/types.js" */
/** @import { Query } from "./address.js" */
/**
 * @typedef {object} Visit Each screen is given one of these.
 * @property {Scope} scope closes when the operator goes elsewhere
 * @property {string} id
 * @property {Query} query
 * @property {Required<Wire.Config>} config
 * @property {() => void} refresh loads and draws the screen again
 */
/** @typedef {(visit: Visit) => Child[] | Promise<Child[]>} Screen */

/** @type {Map<string, [all: Screen, one?: Screen]>} */
const SCREENS = new Map([
  ["overview", [overview]],
  ["people", [people, person]],
  ["rooms", [rooms, room]],
  ["reports", [reports, report]],
  ["audit", [audit]],
]);
const LOCKS = {
  missing: ["You need a link to open the console", "The console is for the staff, and has no passwords."],
  expired: ["Your link has expired", "Paste a new one into this tab's address bar to go on where you were."],
  wrong: ["This link does not work", "It may have been cut short in copying, or made for another chat."],
  left: ["You have signed out", "This browser has forgotten your link."],
};

const [RETRY_MS, RECOUNT_MS] = [5000, 60_000];

/** This scope is open while the tab has a link that has not been refused. */
let session = new Scope();
let visit = new Scope();
/** The clock is the server's only once the server has answered. */
let hasAnswered = false;

/** @param {Child[]} children */
function show(children) {
  const screen = byId("screen");
  const hasFocus = keepingFocus(screen, () => fill(screen, ...children));
  const heading = screen.querySelector("h1");
  document.title = heading ? `${heading.textContent} · Chat console` : "Chat console";
  if (!hasFocus) heading?.focus({ preventScroll: true });
}

/** @param {keyof typeof LOCKS} reason */
function lock(reason) {
  session.close();
  byId("bar").hidden = true;
  const template = /** @type {HTMLTemplateElement} */ (byId("new-link"));
  const help = h("div", "panel help", {}, template.content.cloneNode(true));
  help.querySelector("pre")?.append(new URL(".", location.href).href.slice(0, -1));
  const [title, text] = LOCKS[reason];
  show([notice(title, text, help)]);
}

function signOut() {
  keepLink("");
  lock("left");
}

function start() {
  const link = readLink();
  if (typeof link === "string") return lock(link);
  session.close();
  const own = new Scope();
  [session, hasAnswered] = [own, false];
  callWith(link.token, ({ code }) => own.isOpen && lock(code === "jwt_expired" ? "expired" : "wrong"));
  const watchExpiry = () => {
    if (hasAnswered && clock.now >= link.endsAt) lock("expired");
    else own.after(1000, watchExpiry);
  };
  watchExpiry();
  // The clock stands still while the device sleeps, so this also finds a link that has expired meanwhile.
  whileVisible(own, RECOUNT_MS, countReports);
  shareLink(own, link.token, signOut);
  byId("sign-out").onclick = () => {
    announceSignOut(link.token);
    signOut();
  };
  fill(byId("operator"), link.name);
  fill(byId("until"), `Until ${words.time(link.endsAt)}`);
  go();
}

function go() {
  if (!session.isOpen) return;
  const { section } = readAddress();
  for (const link of byId("bar").querySelectorAll("a"))
    link.ariaCurrent = link.hash === `#/${section}` ? "page" : null;
  show([h("p", "loading", {}, "Loading…")]);
  scrollTo(0, 0);
  draw();
}

/** @param {string} [shownFailure] is what the screen says, if it is being tried again */
async function draw(shownFailure) {
  visit.close();
  visit = session.child();
  const [scope, { section, id, query }] = [visit, readAddress()];
  const screen = SCREENS.get(section)?.[id ? 1 : 0] ?? nowhere;
  const refresh = () => scope.isOpen && draw();
  scope.add(() => {
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  });
  scope.listen(document, "outdated", refresh);
  forgetNames();
  try {
    const config = /** @type {Visit["config"]} */ (await call("getConfig"));
    if (!scope.isOpen) return;
    hasAnswered = true;
    byId("bar").hidden = false;
    countReports();
    const children = await screen({ scope, id, query, config, refresh });
    if (scope.isOpen) show(children);
  } catch (error) {
    const text = inWords(error);
    if (!scope.isOpen) return;
    if (/** @type {ChatError} */ (error).isPassing) scope.after(RETRY_MS, () => draw(text));
    if (text !== shownFailure)
      show([notice("This could not be loaded", text, button("button primary", go, "Try again"))]);
  }
}

/** @type {Screen} */
const nowhere = () => [notice("There is no such page", "Choose one from the menu.")];

async function countReports() {
  const found = await call("listReports", { withoutText: "1" }).catch(() => null);
  if (found)
    fill(byId("report-count"), found.reports.length && `${found.reports.length}${found.hasMore ? "+" : ""}`);
}

// The elements' rules go in a layer, so that the console's own rules win over them.
const sheet = new CSSStyleSheet();
sheet.replaceSync(`@layer elements { ${STYLES} }`);
document.adoptedStyleSheets = [sheet];

// The second click of a double click would land on whatever the first one has put under the pointer.
addEventListener(
  "click",
  (event) => {
    if (event.detail < 2 || !(/** @type {Element} */ (event.target).closest("a, button"))) return;
    event.preventDefault();
    event.stopPropagation();
  },
  { capture: true },
);
addEventListener("hashchange", ({ oldURL }) => (takeLink(oldURL) ? start() : go()));
takeLink("#/overview");
start();
if (readLink() === "missing")
  askForLink((token) => {
    keepLink(token);
    start();
  });
