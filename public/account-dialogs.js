// Signing in, looking after one's own account, and dealing with other people.

import { chat, me } from "./chat.js";
import { ChatError } from "./client/index.js";
import { enterPresses, showDialog } from "./dialog.js";
import { attempt, button, byId } from "./dom.js";
import * as pane from "./pane.js";

export function signIn() {
  showDialog("sign-in", (field, pressed) => {
    const credentials = { username: field("username"), password: field("password") };
    return pressed?.value === "up" ? chat.signUp(credentials) : chat.signIn(credentials);
  });
}

export function account() {
  const { close, error } = showDialog("account", async (field) => {
    await chat.call("setPassword", { password: field("password"), currentPassword: field("current") });
    pane.mention("Your password is changed.");
  });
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
          button(`Unblock ${user}`, () => attempt(error, () => setBlocked(user, false).then(listBlocked))),
        ),
    );
  listBlocked();
  byId("manage-someone").onclick = thenOpen(() => person());
  byId("delete-account").onclick = thenOpen(deleteAccount);
}

export function person(name = "") {
  showDialog("person", async (field, pressed) => {
    const user = field("user").trim().replace(/^@/, "");
    if (pressed?.value === "block") {
      await setBlocked(user, true);
      pane.mention(`${user} is blocked. You can undo that under Account.`);
    } else if (pressed?.value === "reset") {
      await chat.call("resetPassword", { user, password: field("password") });
      pane.mention(`${user} has the new password, and is signed out everywhere.`);
    } else {
      const banned = pressed?.value === "ban";
      await chat.call("banUser", { user, banned });
      pane.mention(banned ? `${user} is banned.` : `${user} is no longer banned.`);
    }
  });
  /** @type {HTMLInputElement} */ (byId("person-name")).value = name;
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
