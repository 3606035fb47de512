// What a join link or a personal link opens. Only sending the form uses a link up.

import { hasCode } from "../../client/base/http.js";
import { refresher } from "../../client/base/refresher.js";
import { folded } from "../../client/elements/letters.js";
import { signIn } from "../account-dialogs.js";
import { chat, me } from "../chat.js";
import { button, byId, inputById, inWords } from "../dom.js";
import { createForm } from "../form.js";
import * as pane from "../pane.js";

/** @import { Scope } from "../../client/base/scope.js" */
/** @import { ChatError, Wire } from "../../client/types.js" */

/** This address leads to the default channel, on a phone too. */
export const WELCOME = "#welcome";

/** A mail program may have escaped the sign, or taken a full stop for part of the link. */
export const inviteCode = () => location.hash.match(/^#invite(?:=|%3D)(\w*)/i)?.[1];

/** @param {Scope} scope @param {string} code */
export function showInvite(scope, code) {
  async function check() {
    const { profile } = await chat.call("acceptInvite", { code, check: true });
    if (!scope.isOpen) return;
    const showForm = () => (profile ? showPasswordForm(code, profile) : showJoinForm(code));
    if (!me() || me() === profile?.username) return showForm();
    const purpose = profile
      ? `This link sets the password of ${profile.username}.`
      : "This link is for new members.";
    const signOut = button("", () => chat.signOut().then(showForm), "Sign out and use the link");
    pane.showNotice(`You are signed in as ${me()}`, purpose, signOut);
  }

  /** @param {ChatError} error */
  function fail(error) {
    if (error.isPassing) return pane.showNotice("Opening the link…", `${inWords(error)} Trying again…`);
    pane.showNotice(
      "This link does not work",
      "It has been used or withdrawn, has run out, or was not copied whole. Ask an admin for a new one.",
      !me() && button("primary", signInInstead, "Sign in"),
    );
  }

  pane.showNotice("Opening the link…", "");
  refresher(scope, check, fail, 0)();
}

/** @param {string} code */
function showJoinForm(code) {
  const { form } = createForm("join", async (field) => {
    try {
      const [name, username] = [field("name").trim(), field("username").trim()];
      await chat.signUp({ code, name, username, password: field("password") });
    } catch (error) {
      if (!hasCode(error, "name_taken")) throw error;
      username.focus();
      throw new Error("That username is taken. Choose another, or sign in if it is yours");
    }
    location.replace(WELCOME);
  });
  pane.showForm(form);
  const [name, username] = [inputById("join-name"), inputById("join-username")];
  let suggested = "";
  name.oninput = () => {
    if (username.value === suggested) username.value = suggested = usernameFor(name.value);
  };
  byId("sign-in-instead").onclick = signInInstead;
}

/** @param {string} code @param {Wire.Profile} profile */
function showPasswordForm(code, { username, name = username }) {
  const { form } = createForm("password", async (field) => {
    await chat.signUp({ code, password: field("password") });
    location.replace("#");
  });
  pane.showForm(form);
  byId("link-owner").textContent = name;
  inputById("link-username").value = username;
}

function signInInstead() {
  location.hash = "";
  signIn();
}

/** Makes "zoe-muller" of "Zoë Müller", and nothing of a name with no Latin letters. @param {string} name */
function usernameFor(name) {
  const words =
    folded(name)
      .replaceAll("'", "")
      .match(/[a-z][a-z0-9]*/g) ?? [];
  return words.join("-").slice(0, 30).replace(/-$/, "");
}
