// Every way that a session ends comes through here, so that the next person at this browser finds nothing of it.

import { Scope } from "../client/base/scope.js";
import { chat, me } from "./chat.js";
import * as pane from "./pane.js";
import { giveUpSeats } from "./secret/seats.js";

let current = { username: me(), scope: new Scope() };

/** Returns a scope that closes when someone signs in or out, for whatever reason and in whichever tab. */
export const sessionScope = () => current.scope;

chat.session.subscribe(({ username }) => {
  const ended = current;
  if (username === ended.username) return;
  current = { username, scope: new Scope() };
  ended.scope.close();
  if (!ended.username) return;
  pane.mention("");
  giveUpSeats();
  if (location.hash.startsWith("#secret/")) location.hash = "";
});

/** Calls `begin` now, and again for each new session. @param {(scope: Scope) => void} begin */
export function forEachSession(begin) {
  /** @type {Scope | undefined} */
  let begun;
  chat.session.subscribe(() => {
    if (begun === current.scope) return;
    begun = current.scope;
    begin(begun);
  });
}
