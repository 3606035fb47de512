// Starts the page, and shows whichever room the address names.

import "../client/elements/index.js";
import { Scope } from "../client/base/scope.js";
import { author, avatar } from "../client/elements/people.js";
import * as accountDialogs from "./account-dialogs.js";
import { chat, kindOf, me } from "./chat.js";
import { button, byId, fill, inWords } from "./dom.js";
import { moderation } from "./moderation.js";
import * as pane from "./pane.js";
import * as roomDialogs from "./room-dialogs.js";
import { showRoom } from "./room-view.js";
import { createSecretRoom, showSecretRoom } from "./secret-view.js";
import { inbox, showSecretRooms, startSidebar } from "./sidebar.js";

/** @import { Config } from "./chat.js" */

const ENDINGS = {
  banned: "This account is banned.",
  "password-reset": "The admin has reset your password. Sign in with the new one.",
  "account-deleted": "Your account has been deleted.",
  "logged-out": "You were signed out on all devices.",
  expired: "Your session has ended. Sign in again.",
};

// A narrow screen shows either the rooms or one room.
const narrow = matchMedia("(max-width: 720px)");
let view = { name: "", scope: new Scope() };
let stopShowingMe = () => {};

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
  const [kind, id = ""] = location.hash.slice(1).split("/");
  document.body.classList.toggle("in-room", Boolean(id));
  inbox.roomId = kind === "room" ? id : null;

  if (kind === "secret") showOnce(`secret ${id}`, (scope) => showSecretRoom(scope, id, config));
  else if (id) showOnce(`room ${id} ${me()}`, (scope) => showRoom(scope, id, config));
  else if (status === "loading") notice("Loading…", "");
  else if (rooms.length) notice("Choose a conversation", "");
  else notice("No rooms yet", `The admin, ${config.admin}, can create public rooms.`);
}

/** @param {Config} config */
function showSession(config) {
  const { username, ended } = chat.session.getSnapshot();
  const isAdmin = username === config.admin;
  const isSelfService = isAdmin || !config.features.managed;
  const shown = {
    "sign-in": !username,
    account: username,
    "sign-out": username,
    moderation: isAdmin,
    new: isSelfService,
    "new-public": isAdmin,
    "new-private": username,
    "new-group": username,
    "admin-tools": isAdmin,
    "own-name": isSelfService,
    "delete-account": !isAdmin && isSelfService,
  };
  for (const [id, isShown] of Object.entries(shown)) byId(id).hidden = !isShown;
  byId("session-ended").textContent = ended ? ENDINGS[ended] : "";
  stopShowingMe();
  if (username)
    stopShowingMe = chat.profile(username).subscribe((own) => fill(byId("me"), avatar(own), author(own)));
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
    "sign-out": () => {
      location.hash = "";
      chat.signOut();
    },
    "new-public": () => roomDialogs.publicRoom(enter),
    "new-private": () => roomDialogs.privateRoom(enter),
    "new-group": () => roomDialogs.group(enter),
    "new-secret": () => pane.attempt(createSecretRoom),
  };
  for (const [id, onClick] of Object.entries(clicks)) byId(id).onclick = onClick;
  startSidebar();
  addEventListener("hashchange", () => route(config));
  narrow.onchange = () => route(config);
  chat.session.subscribe(() => showSession(config));
  chat.inbox.subscribe(() => route(config));
}

notice("Loading…", "");
chat.config().then(start, (error) => {
  document.body.classList.add("in-room");
  pane.showNotice(
    "The chat cannot start",
    inWords(error),
    button("", () => location.reload(), "Try again"),
  );
});
