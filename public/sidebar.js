// The lists of rooms, with their unread marks, and the state of the connection.

import { chat, kindOf, titleOf } from "./chat.js";
import { betweenClicks, byId, element, inWords, keepingFocus, update } from "./dom.js";
import { secretRooms } from "./secret-rooms.js";

const menu = byId("menu");
const CONNECTION = { idle: "", connecting: "Connecting…", live: "Live", failed: "Not live" };
const OFFLINE = {
  connecting: "Not connected. New messages will show once the connection is back.",
  failed: "Live updates are off. Reload to try again.",
};

/** @param {number} count */
const badge = (count) =>
  count > 0 &&
  element(
    "span",
    { className: "unread" },
    count > 99 ? "99+" : String(count),
    element("span", { className: "unseen" }, " unread"),
  );

/** @param {string} kind @param {{ href: string, name: string, note: string, unread?: number }[]} entries */
function list(kind, entries) {
  const rows = entries.map((entry) => ({ ...entry, isOpen: entry.href === location.hash }));
  update(byId(`${kind}-rooms`), rows, ({ href, name, note, unread = 0, isOpen }) => {
    const parts = [
      element("span", { className: "name" }, name),
      badge(unread),
      element("span", { className: "count" }, note),
    ];
    return element(
      "li",
      {},
      keepingFocus(href, element("a", { href, ariaCurrent: String(isOpen) }, ...parts)),
    );
  });
}

export const renderSidebar = () => betweenClicks(render);

function render() {
  const { rooms, error } = chat.inbox.getSnapshot();
  for (const kind of ["public", "private", "group"]) {
    const listed = rooms.filter((room) => kindOf(room) === kind);
    if (kind === "public") listed.sort((a, b) => a.createdAt - b.createdAt);
    list(
      kind,
      listed.map((room) => ({
        href: `#room/${room.id}`,
        name: titleOf(room),
        // A private room's members all start as present, whether or not they ever came.
        note: kind === "public" ? `${room.userCount} here` : room.locked ? "locked" : "",
        unread: room.unread,
      })),
    );
  }
  const { seats } = secretRooms.getSnapshot();
  const time = (/** @type {number} */ when) => new Date(when).toLocaleTimeString([], { timeStyle: "short" });
  list(
    "secret",
    seats.map(({ id, endsAt }) => ({
      href: `#secret/${id}`,
      name: "Two seats",
      note: `until ${time(endsAt)}`,
    })),
  );
  byId("secret-list").hidden = !seats.length;

  const total = rooms.reduce((sum, { unread }) => sum + unread, 0);
  document.title = total ? `(${total}) Chat rooms` : "Chat rooms";
  byId("menu-unread").replaceChildren(badge(total) || "");
  byId("sidebar-error").textContent = error ? inWords(error) : "";
}

let hasTried = false;
chat.connection.subscribe(({ status }) => {
  byId("connection").textContent = CONNECTION[status];
  byId("connection").classList.toggle("live", status === "live");
  byId("offline").textContent =
    hasTried && (status === "connecting" || status === "failed") ? OFFLINE[status] : "";
  hasTried ||= status !== "idle";
});

// On a narrow screen the sidebar is a drawer, which any other click or Escape closes.
document.addEventListener("click", (event) => {
  const opens = event.composedPath().includes(menu) && menu.ariaExpanded !== "true";
  menu.ariaExpanded = String(opens);
  if (opens) byId("sidebar").querySelector("a")?.focus();
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape" || menu.ariaExpanded !== "true") return;
  menu.ariaExpanded = "false";
  menu.focus();
});
