// All that is around the inbox: the buttons, who is signed in, the connection, and the count in the tab's title.

import { author, avatar } from "../client/elements/people.js";
import { STRINGS } from "../client/elements/strings.js";
import { ENDINGS } from "../client/elements/view.js";
import { unreadIn } from "../client/rooms/inbox-rows.js";
import * as accountDialogs from "./account-dialogs.js";
import { tellOfBars } from "./barred.js";
import { chat, config, isAdmin, isAtDoor, me, privateRoomName } from "./chat.js";
import { byId, fill, h, showOnly } from "./dom.js";
import { countReports, moderation } from "./moderation.js";
import * as pane from "./pane.js";
import * as roomDialogs from "./room-dialogs.js";
import { secretRooms } from "./secret/seats.js";
import { createSecretRoom } from "./secret/view.js";
import { forEachSession } from "./session.js";
import { browseChannels, newChannel } from "./team/channels.js";
import { peopleScreen } from "./team/people-screen.js";

/** @import { Scope } from "../client/base/scope.js" */
/** @import { ChatInbox } from "../client/elements/types.js" */

const CONNECTION = {
  idle: "",
  connecting: "Connecting…",
  live: "Live",
  failed: "Not live. Reload to try again.",
};
const CLICKS = {
  "sign-in": accountDialogs.signIn,
  account: accountDialogs.account,
  "sign-out": accountDialogs.signOut,
  moderation,
  people: peopleScreen,
  browse: browseChannels,
  "new-channel": newChannel,
  "new-menu": () => byId("new-menu").hidePopover(),
  "new-public": roomDialogs.publicRoom,
  "new-private": roomDialogs.privateRoom,
  "new-group": roomDialogs.group,
  "new-secret": () => pane.attempt(createSecretRoom),
};

export const inbox = /** @type {ChatInbox} */ (byId("inbox"));

export function startSidebar() {
  for (const [id, onClick] of Object.entries(CLICKS)) byId(id).onclick = onClick;
  inbox.addEventListener("room-select", ({ detail: { roomId, messageId } }) => {
    const hash = messageId ? `#room/${roomId}/${messageId}` : `#room/${roomId}`;
    if (hash === location.hash) pane.element.messageId = messageId;
    else location.hash = hash;
  });
  byId("new-private").textContent = privateRoomName();
  secretRooms.subscribe(showSecretRooms);
  chat.connection.subscribe(({ status }) => {
    fill(byId("connection"), CONNECTION[status]).className = status;
  });
  chat.session.subscribe(({ ended }) => fill(byId("session-ended"), ended && STRINGS[ENDINGS[ended]]));
  forEachSession((scope) => {
    inbox.chat = isAtDoor() ? null : chat;
    if (!isAtDoor()) followInbox(scope);
    showAccount(scope);
  });
}

export function showSecretRooms() {
  const links = secretRooms.getSnapshot().seats.map(({ id, endsAt }) => {
    const [href, until] = [`#secret/${id}`, new Date(endsAt).toLocaleTimeString([], { timeStyle: "short" })];
    return h(
      "a",
      "",
      { href, "aria-current": `${href === location.hash}` },
      `Self-destructing, until ${until}`,
    );
  });
  fill(byId("secret-rooms"), ...links);
}

/** @param {Scope} scope */
function followInbox(scope) {
  scope.add(chat.inbox.subscribe(({ rooms }) => showUnread(unreadIn(rooms))));
  scope.add(() => showUnread(0));
  tellOfBars(scope);
}

/** @param {number} total */
function showUnread(total) {
  document.title = total ? `(${total}) Chat rooms` : "Chat rooms";
}

/** The profile says whether the user is an admin, and that can change at any time. @param {Scope} scope */
function showAccount(scope) {
  const username = me();
  /** @type {Scope | undefined} */
  let asAdmin;
  showButtons();
  fill(byId("me"));
  if (!username) return;
  const stop = chat.profile(username).subscribe((own) => {
    fill(byId("me"), avatar(own), author(own));
    showButtons();
    if (!isAdmin()) return asAdmin?.close();
    if (asAdmin?.isOpen) return;
    asAdmin = scope.child();
    countReports(asAdmin);
  });
  scope.add(stop);
}

function showButtons() {
  const { managed, channels, team } = config.features;
  showOnly({
    door: isAtDoor(),
    "sign-in": !me(),
    account: me(),
    "sign-out": me(),
    browse: me() && channels,
    people: isAdmin() && !managed,
    moderation: isAdmin(),
    "to-console": isAdmin() && managed,
    new: isAdmin() || !(managed || isAtDoor()),
    "new-private": me(),
    "new-channel": me() && channels,
    "new-group": me() && !team,
    "new-public": isAdmin() && !team,
    "new-secret": !team,
  });
}
