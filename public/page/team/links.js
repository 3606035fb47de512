// Making join links and personal links, and listing those that still work.

import { chat } from "../chat.js";
import { showDialog } from "../dialog.js";
import { byId, counted, dateAndTime, fill, h, inputById, onceButton } from "../dom.js";
import { entryText } from "./list.js";

/** @import { Wire } from "../../client/types.js" */

export async function makeJoinLink() {
  const { code, expiresAt } = await chat.call("createInvite", {});
  showLink("Join link", code, `Anyone who has it can join, until ${dateAndTime(expiresAt)}.`);
}

/** @param {string} user @param {string} name */
export async function makePersonalLink(user, name) {
  const { code, expiresAt } = await chat.call("createInvite", { user });
  const about = `Whoever opens it can set a new password for this account, once, until ${dateAndTime(expiresAt)}.`;
  showLink(`Personal link for ${name}`, code, about);
}

/** @param {string} title @param {string} code @param {string} about */
function showLink(title, code, about) {
  showDialog("link");
  const [field, status] = [inputById("link"), byId("link-status")];
  field.value = new URL(`#invite=${code}`, location.origin + location.pathname).href;
  field.onfocus = () => field.select();
  fill(byId("link-title"), title);
  fill(byId("about-link"), about);
  byId("copy-link").onclick = async () => {
    try {
      await navigator.clipboard.writeText(field.value);
      fill(status, "Copied. Paste it into a message.");
    } catch {
      field.focus();
      fill(status, "This browser would not copy it. It is selected, so that you can copy it yourself.");
    }
  };
  byId("copy-link").focus();
}

/** @param {Wire.Invite} invite @param {(username: string) => string} nameOf @param {Element} error */
export function linkItem({ id, by, user, expiresAt, uses }, nameOf, error) {
  const title = user ? `Personal link for ${nameOf(user)}` : "Join link";
  const notes = [
    uses ? `Used ${counted(uses, "time")}` : "Not used yet",
    `Works until ${dateAndTime(expiresAt)}`,
    by && `Made by ${nameOf(by)}`,
  ];
  const revoke = onceButton("Withdraw", "Ended", error, () => chat.call("revokeInvite", { id }));
  return h("li", "entry", {}, entryText(title, notes), revoke);
}
