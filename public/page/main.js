// Starts the page, and shows whichever room the address names.

import "../client/elements/index.js";
import { refresher } from "../client/base/refresher.js";
import { Scope } from "../client/base/scope.js";
import { chat, config, isAdmin, isAtDoor, kindOf, loadConfig, me, recallConfig } from "./chat.js";
import { ignoreDoubleClicks } from "./dialog.js";
import { inWords } from "./dom.js";
import * as pane from "./pane.js";
import { showRoom } from "./room-view.js";
import { showSecretRoom } from "./secret/view.js";
import { forEachSession } from "./session.js";
import { inbox, showSecretRooms, startSidebar } from "./sidebar.js";
import { inviteCode, showInvite, WELCOME } from "./team/invite-view.js";

// A narrow screen shows either the rooms or one room.
const narrow = matchMedia("(max-width: 720px)");
let hasStarted = false;
let view = { name: "", scope: new Scope() };

/** Does nothing if the view of that name is showing already. @param {string} name @param {(scope: Scope) => void} show */
function showOnce(name, show) {
  if (view.name === name) return;
  view.scope.close();
  view = { name, scope: new Scope() };
  show(view.scope);
  showSecretRooms();
}

/** @param {string} title @param {string} text */
const notice = (title, text) => showOnce(title + text, () => pane.showNotice(title, text));

/** Opening a room marks it read, so only a public room or a default channel opens by itself. */
function openLobby() {
  const [lobby] = chat.inbox
    .getSnapshot()
    .rooms.filter((room) => kindOf(room) === "public" || room.channel?.default)
    .sort((a, b) => a.createdAt - b.createdAt);
  if (lobby) history.replaceState(null, "", `#room/${lobby.id}`);
}

function route() {
  if (location.hash ? location.hash === WELCOME : !narrow.matches) openLobby();
  const { status, rooms } = chat.inbox.getSnapshot();
  const [kind, id = "", messageId = null] = location.hash.slice(1).split("/");
  const code = inviteCode();
  if (code !== undefined) document.body.className = "invited";
  else if (isAtDoor() && kind !== "secret") document.body.className = "at-door";
  else document.body.className = id ? "in-room" : "";
  inbox.roomId = kind === "room" ? id : null;
  if (pane.element.messageId !== messageId) pane.element.messageId = messageId;

  if (code !== undefined) showOnce(`invite ${code}`, (scope) => showInvite(scope, code));
  else if (kind === "secret") showOnce(`secret ${id}`, (scope) => showSecretRoom(scope, id));
  else if (isAtDoor()) notice("Members only", "");
  else if (id) showOnce(`room ${id} ${me()}`, (scope) => showRoom(scope, id));
  else if (status === "loading") notice("Loading…", "");
  else if (rooms.length) notice("Choose a conversation", "");
  else if (config.features.channels && me())
    notice("No conversations yet", "Choose Browse channels to join one.");
  else if (config.features.managed && isAdmin())
    notice("No public rooms", "Your app's own rooms are in the console.");
  else if (config.features.managed) notice("No rooms yet", "");
  else notice("No rooms yet", `The admin, ${config.admin}, can create public rooms.`);
}

function start() {
  if (hasStarted) return;
  hasStarted = true;
  ignoreDoubleClicks();
  startSidebar();
  addEventListener("hashchange", route);
  narrow.onchange = route;
  forEachSession((scope) => (isAtDoor() ? route() : scope.add(chat.inbox.subscribe(route))));
}

/** @param {import("../client/index.js").ChatError} error */
function startInOutage(error) {
  // Someone who is signed in may have messages waiting, and must see them.
  if (hasStarted || (error.isPassing && me() && recallConfig())) return start();
  document.body.className = "in-room";
  notice("The chat cannot start", `${inWords(error)}${error.isPassing ? " Trying again…" : ""}`);
}

notice("Loading…", "");
refresher(new Scope(), () => loadConfig().then(start), startInOutage, 0)();
