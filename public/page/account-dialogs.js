// Signing in, looking after one's own account, and dealing with other people.

import { ChatError } from "../client/index.js";
import { chat, config, isAdmin, me } from "./chat.js";
import { ask, showDialog } from "./dialog.js";
import { byId, fill, inputById, onceButton, showOnly } from "./dom.js";
import * as pane from "./pane.js";

const mayBlock = () => !config.features.forbidden?.includes("block");

/** A team bans people and resets their passwords on the People screen. */
const hasAdminTools = () => isAdmin() && !config.features.team;

export function signIn() {
  showDialog("sign-in", (field, pressed) => {
    const credentials = { username: field("username"), password: field("password") };
    return pressed?.value === "up" ? chat.signUp(credentials) : chat.signIn(credentials);
  });
  const isOpen = config.signUp === "open";
  showOnly({
    "sign-up": isOpen,
    "name-rule": isOpen,
    "password-rule": isOpen,
    forgotten: config.signUp === "invite",
  });
}

export function signOut() {
  const { rooms } = chat.inbox.getSnapshot();
  const hasUnsent = rooms.some(({ id }) =>
    chat
      .room(id)
      .getSnapshot()
      .messages.some((message) => !message.id),
  );
  const leave = () => {
    location.hash = "";
    chat.signOut();
  };
  if (hasUnsent)
    ask("Some of your messages have not been sent. Signing out discards them.", "Sign out", leave);
  else leave();
}

export function account() {
  const { close, error } = showDialog("account", async (field, pressed) => {
    if (pressed?.id === "save-name")
      return void (await chat.call("setProfile", { name: field("name").trim() }));
    await chat.call("setPassword", { password: field("password"), currentPassword: field("current") });
    pane.mention("Your password is changed.");
  });
  const isSelfService = isAdmin() || !config.features.managed;
  showOnly({
    "own-name": isSelfService,
    "current-password": config.access === "strict",
    blocked: mayBlock(),
    "manage-someone": hasAdminTools() || mayBlock(),
    "delete-account": isSelfService && me() !== config.admin,
  });
  if (config.features.team) byId("manage-someone").textContent = "Block someone";
  inputById("display-name").value = chat.profile(me() ?? "").getSnapshot().name ?? "";
  /** @param {() => void} next */
  const thenOpen = (next) => () => {
    close();
    next();
  };
  const unblock = (/** @type {string} */ user) =>
    onceButton(`Unblock ${user}`, "Unblocked", error, () => setBlocked(user, false));
  fill(byId("blocked"), ...chat.blocked.getSnapshot().users.map(unblock));
  byId("manage-someone").onclick = thenOpen(person);
  byId("sign-out-everywhere").onclick = thenOpen(() =>
    ask("Sign out on all your devices, this one too?", "Sign out", async () => {
      await chat.call("logoutAllDevices");
      await chat.signOut();
    }),
  );
  byId("delete-account").onclick = thenOpen(deleteAccount);
}

function person() {
  const { close, scope } = showDialog("person", async (field, pressed) => {
    const user = field("user").trim().replace(/^@/, "");
    if (pressed?.value === "block") {
      await setBlocked(user, true);
      pane.mention(`${user} is blocked. You can undo that under Account.`);
    } else if (pressed?.value === "reset") {
      await chat.call("resetPassword", { user, password: field("password") });
      pane.mention(`${user} has the new password, and is signed out everywhere.`);
    } else {
      close();
      askToBan(user);
    }
  });
  showOnly({ "about-blocking": mayBlock(), block: mayBlock(), "admin-tools": hasAdminTools() });
  if (config.features.team) byId("person-title").textContent = "Block someone";
  // The admin has three things to choose from, so Enter must not pick one.
  scope.listen(byId("person-name"), "keydown", (event) => {
    if (event.key === "Enter" && !byId("admin-tools").hidden) event.preventDefault();
  });
}

/** @param {string} user */
export function askToBan(user, then = () => {}) {
  ask(`Ban ${user}? They will be signed out, and cannot sign in until you lift the ban.`, "Ban", async () => {
    await chat.call("banUser", { user, banned: true });
    pane.mention(`${user} is banned.`);
    then();
  });
}

function deleteAccount() {
  const { scope, error: place } = showDialog("delete", async (field) => {
    while (me() && scope.isOpen) {
      try {
        await chat.call("deleteAccount", { password: field("password") });
        await chat.signOut();
      } catch (error) {
        // With much to erase, it takes several requests.
        if (!(error instanceof ChatError && error.code === "unavailable")) throw error;
        place.textContent = "Still deleting…";
        await scope.wait(error.retryAfter * 1000 || 1000);
      }
    }
    if (me())
      pane.mention("The deletion has stopped. If it had begun, you cannot write until you finish it.");
  });
  showOnly({ "rooms-go-too": config.access === "syaos" });
}

/** @param {string} user @param {boolean} isBlocked */
const setBlocked = (user, isBlocked) => chat.call("blockUser", { user, blocked: isBlocked });
