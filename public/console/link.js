// The operator's credential: a JWT that arrives after the # of a link, and is kept for this tab alone.

import { fromBase64 } from "../client/base/base64.js";
import { browserStorage, slot } from "../client/base/saved.js";

/** @typedef {{ token: string, name: string, endsAt: number }} Link */

const saved = slot(browserStorage("sessionStorage"), `chat-rooms:console:${location.pathname}`);

/** @type {string} */
let token = saved.read()?.token ?? "";

/**
 * Takes a JWT out of the address, so that it is not bookmarked or passed on with a screen's address.
 * @param {string} address to put in its place
 * @returns {boolean} whether there was one
 */
export function takeLink(address) {
  if (!/^#[^/]/.test(location.hash)) return false;
  keepLink(location.hash.slice(1));
  history.replaceState(null, "", address);
  return true;
}

/** @param {string} jwt or "" to forget the link */
export function keepLink(jwt) {
  token = jwt;
  saved.write(token ? { token } : null);
}

/** Reads the JWT's claims. Only the server can check them. @returns {Link | "missing" | "wrong"} */
export function readLink() {
  if (!token) return "missing";
  try {
    const base64 = token.split(".")[1].replaceAll("-", "+").replaceAll("_", "/");
    const { iss, sub, exp } = JSON.parse(new TextDecoder().decode(fromBase64(base64)));
    const endsAt = new Date(exp * 1000).getTime();
    return iss === "chat-rooms-operator" && endsAt ? { token, name: `${sub}`, endsAt } : "wrong";
  } catch {
    return "wrong";
  }
}
