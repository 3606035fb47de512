// Signing in, looking after one's own account, and dealing with other people.

import { ChatError } from "../client/index.js";
import { chat, me } from "./chat.js";
import { ask, enterPresses, showDialog } from "./dialog.js";
import { attempt, button, byId, inputById } from "./dom.js";
import * as pane from "./pane.js";

export function signIn() {
  showDialog("sign-in", (field, pressed) => {
    const credentials = { username: field("username"), password: field("password") };
    return pressed?.value === "up" ? chat.signUp(credentials) : chat.signIn(credentials);
  });
}

export function account() {
  const { close, error } = showDialog("account", async (field, pressed) => {
    if (pressed?.id === "save-name")
      return void (await chat.call("setProfile", { name: field("name").trim() }));
    await chat.call("setPassword", { password: field("password"), currentPassword: field("current") });
    pane.mention("Your password is changed.");
  });
  inputById("display-name").value = chat.profile(me() ?? "").getSnapshot().name ?? "";
  /** @param {() => void} next */
  const thenOpen = (next) => () => {
    close();
    next();
  };
  /** @type {() => void} */
  const listBlocked = () =>
    byId("blocked").replaceChildren(
      ...chat.blocked
        .getSnapshot()
        .users.map((user) =>
          button(
            "",
            () => attempt(error, () => setBlocked(user, false).then(listBlocked)),
            `Unblock ${user}`,
          ),
        ),
    );
  listBlocked();
  byId("manage-someone").onclick = thenOpen(person);
  byId("delete-account").onclick = thenOpen(deleteAccount);
}

function person() {
  const { close } = showDialog("person", async (field, pressed) => {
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
}

/** @param {string} user */
export function askToBan(user, then = () => {}) {
  ask(`Ban ${user}? They will be signed out, and cannot sign in again.`, "Ban", async () => {
    await chat.call("banUser", { user, banned: true });
    pane.mention(`${user} is banned.`);
    then();
  });
}

function deleteAccount() {
  showDialog("delete", async (field) => {
    while (me()) {
      try {
        await chat.call("deleteAccount", { password: field("password") });
        await chat.signOut();
      } catch (error) {
        // With much to erase, it takes several requests.
        if (!(error instanceof ChatError && error.code === "unavailable")) throw error;
        await new Promise((resolve) => setTimeout(resolve, error.retryAfter * 1000));
      }
    }
  });
}

/** @param {string} user @param {boolean} isBlocked */
async function setBlocked(user, isBlocked) {
  await chat.call("blockUser", { user, blocked: isBlocked });
}

enterPresses("reset-to", "reset-password");
enterPresses("new-password", "change-password");
