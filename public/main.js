// Starts the page, and shows whichever room the address names.

import * as accountDialogs from "./account-dialogs.js";
import { chat, kindOf, me } from "./chat.js";
import { Scope } from "./client/scope.js";
import { button, byId, inWords } from "./dom.js";
import * as pane from "./pane.js";
import * as roomDialogs from "./room-dialogs.js";
import { showHeading, showRoom } from "./room-view.js";
import { secretRooms } from "./secret-rooms.js";
import { createSecretRoom, showSecretRoom } from "./secret-view.js";
import { renderSidebar } from "./sidebar.js";

/** @import { Config } from "./chat.js" */
/** @import { Wire } from "./client/types.js" */

const ENDINGS = {
  banned: "This account is banned.",
  "password-reset": "The admin has reset your password. Sign in with the new one.",
  "account-deleted": "Your account has been deleted.",
  "logged-out": "You were signed out on all devices.",
  expired: "Your session has ended. Sign in again.",
};

let view = { name: "", scope: new Scope() };
/** @type {Wire.Room | undefined} Just made or joined, and not in the inbox yet. */
let entered;
let presentIn = "";

/** @param {string} name @param {(scope: Scope) => void} show unless that is showing already */
function showOnce(name, show) {
  if (view.name === name) return;
  view.scope.close();
  view = { name, scope: new Scope() };
  show(view.scope);
}

/** @param {string} title @param {string} text */
const notice = (title, text) => showOnce(title, () => pane.showNotice(title, text));

/** @param {Config} config */
function route(config) {
  const [kind, id = ""] = location.hash.slice(1).split("/");
  const { status, rooms } = chat.inbox.getSnapshot();
  if (rooms.some((room) => room.id === entered?.id)) entered = undefined;
  const oldest = rooms.toSorted((a, b) => a.createdAt - b.createdAt);
  const room = id
    ? [...rooms, entered].find((room) => room?.id === id)
    : (oldest.find((room) => kindOf(room) === "public") ?? oldest[0]);

  if (kind === "secret") showOnce(`secret ${id}`, (scope) => showSecretRoom(scope, id, config));
  else if (room) open(room, config);
  else if (status === "loading") notice("Loading…", "");
  else if (id) notice("Room not found", "It may have been deleted, or it may be for its members only.");
  else notice("No rooms yet", `The admin, ${config.admin}, can create public rooms.`);
  renderSidebar();
}

/** @param {Wire.Room} room @param {Config} config */
function open(room, config) {
  const username = me();
  showOnce(`room ${room.id} ${username}`, (scope) => {
    showRoom(scope, room, config);
    const move = { previousRoomId: presentIn || undefined, nextRoomId: room.id };
    presentIn = room.id;
    if (username) pane.tryInRoom(() => chat.call("switchRoom", { username, ...move }));
  });
  if (location.hash !== `#room/${room.id}`) history.replaceState(null, "", `#room/${room.id}`);
  showHeading(room, config);
}

/** @param {Wire.Room} room */
function enter(room) {
  entered = room;
  location.hash = `room/${room.id}`;
}

/** @param {Config} config */
function showSession(config) {
  const { username, ended } = chat.session.getSnapshot();
  [entered, presentIn] = [undefined, ""];
  byId("me").textContent = username ?? "";
  byId("session-ended").textContent = ended ? ENDINGS[ended] : "";
  byId("sign-in").hidden = Boolean(username);
  byId("account").hidden = byId("sign-out").hidden = byId("own-lists").hidden = !username;
  byId("new-public").hidden = byId("admin-tools").hidden = username !== config.admin;
  byId("delete-account").hidden = username === config.admin;
}

/** @param {Config} config */
function start(config) {
  byId("sign-up").hidden = config.signUp === "closed";
  byId("open-warning").hidden = byId("open-warning-in-dialog").hidden = config.access === "strict";
  byId("current-password").hidden = config.access !== "strict";
  byId("sign-in").onclick = byId("sign-in-to-send").onclick = accountDialogs.signIn;
  byId("account").onclick = accountDialogs.account;
  byId("sign-out").onclick = () =>
    pane.tryInRoom(async () => {
      await chat.signOut();
      location.hash = "";
    });
  byId("new-public").onclick = () => roomDialogs.publicRoom(enter);
  byId("new-private").onclick = () => roomDialogs.privateRoom(enter);
  byId("new-group").onclick = () => roomDialogs.group(enter);
  byId("new-secret").onclick = () => pane.tryInRoom(createSecretRoom);
  addEventListener("hashchange", () => route(config));
  chat.session.subscribe(() => showSession(config));
  chat.inbox.subscribe(() => route(config));
  secretRooms.subscribe(renderSidebar);
}

notice("Loading…", "");
chat.config().then(start, (error) =>
  pane.showNotice(
    "The chat cannot start",
    inWords(error),
    button("Try again", () => location.reload()),
  ),
);
