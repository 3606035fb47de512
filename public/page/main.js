// Starts the page, and shows whichever room the address names.

import "../client/elements/index.js";
import { refresher } from "../client/base/refresher.js";
import { Scope } from "../client/base/scope.js";
import { author, avatar } from "../client/elements/people.js";
import { STRINGS } from "../client/elements/strings.js";
import { ENDINGS } from "../client/elements/view.js";
import * as accountDialogs from "./account-dialogs.js";
import { chat, kindOf, me } from "./chat.js";
import { byId, fill, inWords } from "./dom.js";
import { countReports, moderation } from "./moderation.js";
import * as pane from "./pane.js";
import * as roomDialogs from "./room-dialogs.js";
import { showRoom } from "./room-view.js";
import { giveUpSeats } from "./secret-rooms.js";
import { createSecretRoom, showSecretRoom } from "./secret-view.js";
import { inbox, showSecretRooms, startSidebar } from "./sidebar.js";

/** @import { Config } from "./chat.js" */

// A narrow screen shows either the rooms or one room.
const narrow = matchMedia("(max-width: 720px)");
let view = { name: "", scope: new Scope() };
let session = { username: me(), scope: new Scope() };

/** @param {string} name @param {(scope: Scope) => void} show unless that is showing already */
function showOnce(name, show) {
  if (view.name === name) return;
  view.scope.close();
  view = { name, scope: new Scope() };
  show(view.scope);
  showSecretRooms();
}

/** @param {string} title @param {string} text */
const notice = (title, text) => showOnce(title, () => pane.showNotice(title, text));

/** @param {Config} config */
function route(config) {
  const { status, rooms } = chat.inbox.getSnapshot();
  // Opening a room marks it read, so only a public one opens by itself.
  const [lobby] = rooms.filter((room) => kindOf(room) === "public").sort((a, b) => a.createdAt - b.createdAt);
  if (!location.hash && lobby && !narrow.matches) history.replaceState(null, "", `#room/${lobby.id}`);
  const [kind, id = "", messageId = null] = location.hash.slice(1).split("/");
  document.body.classList.toggle("in-room", Boolean(id));
  inbox.roomId = kind === "room" ? id : null;
  if (pane.element.messageId !== messageId) pane.element.messageId = messageId;

  if (kind === "secret") showOnce(`secret ${id}`, (scope) => showSecretRoom(scope, id, config));
  else if (id) showOnce(`room ${id} ${me()}`, (scope) => showRoom(scope, id, config));
  else if (status === "loading") notice("Loading…", "");
  else if (rooms.length) notice("Choose a conversation", "");
  else if (config.features.managed && me() === config.admin)
    notice("No public rooms", "Your app's own rooms are in the console.");
  else if (config.features.managed) notice("No rooms yet", "");
  else notice("No rooms yet", `The admin, ${config.admin}, can create public rooms.`);
}

function leaveSecretRooms() {
  giveUpSeats();
  if (location.hash.startsWith("#secret/")) location.hash = "";
}

/** @param {Config} config */
function showSession(config) {
  const { username, ended } = chat.session.getSnapshot();
  const isAdmin = username === config.admin;
  const isSelfService = isAdmin || !config.features.managed;
  const mayBlock = !config.features.forbidden?.includes("block");
  const shown = {
    "sign-in": !username,
    account: username,
    "sign-out": username,
    moderation: isAdmin,
    "to-console": isAdmin && config.features.managed,
    new: isSelfService,
    "new-public": isAdmin,
    "new-private": username,
    "new-group": username,
    "admin-tools": isAdmin,
    "manage-someone": isAdmin || mayBlock,
    "about-blocking": mayBlock,
    block: mayBlock,
    blocked: mayBlock,
    "own-name": isSelfService,
    "delete-account": !isAdmin && isSelfService,
  };
  for (const [id, isShown] of Object.entries(shown)) byId(id).hidden = !isShown;
  byId("session-ended").textContent = ended ? STRINGS[ENDINGS[ended]] : "";
  if (session.username && session.username !== username && ended !== "expired") leaveSecretRooms();
  session.scope.close();
  session = { username, scope: new Scope() };
  if (username)
    session.scope.add(chat.profile(username).subscribe((own) => fill(byId("me"), avatar(own), author(own))));
  if (isAdmin) countReports(session.scope);
  route(config);
}

/** @param {Config} config */
function start(config) {
  const enter = (/** @type {{ id: string }} */ { id }) => {
    location.hash = `room/${id}`;
  };
  byId("sign-up").hidden = config.signUp === "closed";
  byId("open-warning").hidden = config.access === "strict";
  byId("current-password").hidden = config.access !== "strict";
  const clicks = {
    "sign-in": accountDialogs.signIn,
    account: accountDialogs.account,
    moderation,
    "sign-out": accountDialogs.signOut,
    "new-public": () => roomDialogs.publicRoom(enter),
    "new-private": () => roomDialogs.privateRoom(enter),
    "new-group": () => roomDialogs.group(enter),
    "new-secret": () => pane.attempt(createSecretRoom),
  };
  for (const [id, onClick] of Object.entries(clicks)) byId(id).onclick = onClick;
  startSidebar();
  view.name = ""; // which may have given way to an error
  addEventListener("hashchange", () => route(config));
  narrow.onchange = () => route(config);
  chat.session.subscribe(() => showSession(config));
  chat.inbox.subscribe(() => route(config));
}

notice("Loading…", "");
refresher(
  new Scope(),
  () => chat.config().then(start),
  (error) => {
    document.body.classList.add("in-room");
    pane.showNotice("The chat cannot start", `${inWords(error)}${error.isPassing ? " Trying again…" : ""}`);
  },
  0,
)();
