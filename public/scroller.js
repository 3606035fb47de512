// Keeps the newest message in view until the reader scrolls away, and their place once they have.

import { byId } from "./dom.js";

const [scroller, list, jump] = [byId("scroller"), byId("messages"), byId("jump")];
let [isFollowing, lastTop, unseen] = [true, 0, 0];
let onCaughtUp = () => {};

export const isAtNewest = () => isFollowing;

/** @param {() => void} listener for whenever the newest message comes into view */
export function start(listener) {
  onCaughtUp = listener;
  toNewest();
}

export function toNewest() {
  scroller.scrollTop = scroller.scrollHeight;
  [isFollowing, lastTop, unseen, jump.hidden] = [true, scroller.scrollTop, 0, true];
  onCaughtUp();
}

/** @param {number} arrivals new messages from others @param {() => void} render */
export function around(arrivals, render) {
  const rows = () => /** @type {HTMLElement[]} */ ([...list.children]);
  noteScroll();
  const anchor = rows().find((row) => row.offsetTop >= scroller.scrollTop);
  const offset = (anchor?.offsetTop ?? 0) - scroller.scrollTop;
  render();
  if (isFollowing) return toNewest();
  const again = rows().find((row) => row.dataset.key === anchor?.dataset.key);
  if (again) scroller.scrollTop = again.offsetTop - offset;
  lastTop = scroller.scrollTop;
  unseen += arrivals;
  jump.hidden = !unseen;
  jump.textContent = `${unseen} new ${unseen === 1 ? "message" : "messages"} ↓`;
}

// Only moving up stops the following: a taller draft or a keyboard also takes the end out of view.
function noteScroll() {
  const isAtEnd = scroller.scrollHeight - scroller.scrollTop - scroller.clientHeight < 30;
  if (isAtEnd && !isFollowing) toNewest();
  else if (!isAtEnd && scroller.scrollTop < lastTop) isFollowing = false;
  lastTop = scroller.scrollTop;
}

scroller.onscroll = noteScroll;
jump.onclick = () => {
  toNewest();
  scroller.focus();
};
new ResizeObserver(() => isFollowing && toNewest()).observe(scroller);

// Safari lays a phone's keyboard over the page instead of resizing it.
visualViewport?.addEventListener("resize", () => {
  if (visualViewport?.scale !== 1) return;
  document.body.style.setProperty("--height", `${visualViewport.height}px`);
  scrollTo(0, 0);
});
