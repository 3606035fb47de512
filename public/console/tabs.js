// A row that is opened in a new tab starts without the operator's link, so the tab that opened it passes the link on.
// A tab that was opened in any other way gets nothing.

/** @import { Scope } from "../client/base/scope.js" */

const OFFER_MS = 60_000;
const channel = new BroadcastChannel(`chat-rooms:console:${location.pathname}`);

/** @param {Scope} session @param {string} token @param {() => void} onSignOut is called when another tab signs out of this link */
export function shareLink(session, token, onSignOut) {
  /** @type {Set<{ href: string }>} */
  const offers = new Set();
  /** @param {MouseEvent} event */
  function offer({ type, target, ctrlKey, metaKey, shiftKey }) {
    const href = /** @type {Element} */ (target).closest("a")?.href;
    if (!href || (type === "click" && !ctrlKey && !metaKey && !shiftKey)) return;
    const made = { href };
    offers.add(made);
    session.after(OFFER_MS, () => offers.delete(made));
  }
  for (const type of ["click", "auxclick", "contextmenu"]) session.listen(document, type, offer);
  session.listen(channel, "message", ({ data }) => {
    if (data.signedOut === token) onSignOut();
    if ([...offers].some(({ href }) => href === data.opened)) channel.postMessage({ to: data.tab, token });
  });
}

/** @param {(token: string) => void} onLink */
export function askForLink(onLink) {
  const tab = Math.random();
  channel.addEventListener("message", ({ data }) => data.to === tab && onLink(data.token));
  channel.postMessage({ opened: location.href, tab });
}

/** @param {string} token */
export const announceSignOut = (token) => channel.postMessage({ signedOut: token });
