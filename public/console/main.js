// Starts the console, and shows the screen that the address names, or how to get a link.

import { Scope } from "../client/base/scope.js";
import { button, fill, h } from "../client/elements/dom.js";
import { STYLES } from "../client/elements/styles.js";
import { readAddress } from "./address.js";
import { call, callWith, clock, inWords } from "./api.js";
import { forgetLink, readLink, takeLink } from "./link.js";
import { forgetNames } from "./names.js";
import { byId, notice } from "./parts/layout.js";
import { words } from "./parts/words.js";
import { audit } from "./screens/audit.js";
import { overview } from "./screens/overview.js";
import { people } from "./screens/people.js";
import { person } from "./screens/person.js";
import { report } from "./screens/report.js";
import { reports } from "./screens/reports.js";
import { room } from "./screens/room.js";
import { rooms } from "./screens/rooms.js";

/** @import { Child } from "../client/elements/dom.js" */
/** @import { Wire } from "../client/types.js" */
/** @import { Query } from "./address.js" */
/**
 * @typedef {object} Visit What a screen is given.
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
  left: ["You have signed out", "This tab has forgotten your link."],
};

/** Open while the tab has a link that has not been refused. */
let session = new Scope();
let visit = new Scope();
/** @type {Visit["config"] | undefined} */
let config;

/** @param {Child[]} children */
function show(children) {
  const heading = fill(byId("screen"), ...children).querySelector("h1");
  document.title = heading ? `${heading.textContent} · Chat console` : "Chat console";
  heading?.focus({ preventScroll: true });
}

/** @param {keyof typeof LOCKS} reason */
function lock(reason) {
  session.close();
  byId("bar").hidden = true;
  const help = /** @type {HTMLTemplateElement} */ (byId("new-link")).content.cloneNode(true);
  const [title, text] = LOCKS[reason];
  show([notice(title, text, h("div", "panel help", {}, help))]);
}

function start() {
  const link = readLink();
  if (typeof link === "string") return lock(link);
  session.close();
  const own = new Scope();
  [session, config] = [own, undefined];
  callWith(link.token, ({ code }) => own.isOpen && lock(code === "jwt_expired" ? "expired" : "wrong"));
  const watchExpiry = () => {
    // The clock is the server's only once the server has answered.
    if (config && clock.now >= link.endsAt) lock("expired");
    else own.after(1000, watchExpiry);
  };
  watchExpiry();
  // The clock stands still while the device sleeps, so this also finds a link that has expired meanwhile.
  own.listen(document, "visibilitychange", () => document.hidden || countReports());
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

async function draw() {
  visit.close();
  visit = session.child();
  const [scope, { section, id, query }] = [visit, readAddress()];
  const screen = SCREENS.get(section)?.[id ? 1 : 0] ?? nowhere;
  scope.add(() => document.querySelector("dialog")?.close());
  forgetNames();
  let children;
  try {
    config ??= /** @type {Visit["config"]} */ (await call("getConfig"));
    if (!scope.isOpen) return;
    byId("bar").hidden = false;
    countReports();
    children = await screen({ scope, id, query, config, refresh: () => scope.isOpen && draw() });
  } catch (error) {
    children = [
      notice("This could not be loaded", inWords(error), button("button primary", go, "Try again")),
    ];
  }
  if (scope.isOpen) show(children);
}

/** @type {Screen} */
const nowhere = () => [notice("There is no such page", "Choose one from the menu.")];

async function countReports() {
  const found = await call("listReports").catch(() => null);
  if (found)
    fill(byId("report-count"), found.reports.length && `${found.reports.length}${found.hasMore ? "+" : ""}`);
}

// In a layer, so that the console's own rules win over those of the elements.
const sheet = new CSSStyleSheet();
sheet.replaceSync(`@layer elements { ${STYLES} }`);
document.adoptedStyleSheets = [sheet];

byId("sign-out").onclick = () => {
  forgetLink();
  lock("left");
};
addEventListener("hashchange", ({ oldURL }) => (takeLink(oldURL) ? start() : go()));
takeLink("#/overview");
start();
