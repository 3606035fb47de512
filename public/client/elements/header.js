// Draws a room's title, topic and buttons. An app can add its own through the slots.

import { choice, openDialog } from "./dialogs.js";
import { fill, h, icon, iconButton, mark } from "./dom.js";
import { lastSeenLine } from "./last-seen.js";
import { avatar, faceOf, nameOf } from "./people.js";
import { openPins } from "./pins.js";
import { pushSwitch } from "./push-switch.js";

/** @import { Wire } from "../types.js" */
/** @import { Reading } from "./reading.js" */
/** @import { View } from "./view.js" */

const LEVELS = /** @type {const} */ ([
  ["all", "notifyAll"],
  ["mentions", "notifyMentions"],
  ["none", "notifyNone"],
]);

/** @param {View} view @param {Reading} reading @param {() => void} onSearch @param {(id: string) => void} onChoose goes to a message */
export function createHeader(view, reading, onSearch, onChoose) {
  const { t, words, profileOf } = view;
  const slot = (/** @type {string} */ name) => h("slot", "", { name });
  const [picture, title, detail, activity] = [
    h("span"),
    slot("title"),
    slot("detail"),
    h("span", "activity"),
  ];
  const lock = mark("lock", t("privateChannel"));
  const lastSeen = lastSeenLine(view);
  const search = iconButton("search", t("search"), onSearch);
  const pins = iconButton("pin", t("pins"), () => openPins(view, onChoose));
  const onDevice = view.hasAccount && pushSwitch(view.chat.push, view.scope, words);
  const bell = iconButton("bell", t("notifications"), () =>
    openDialog(
      view,
      "menu",
      t("notifications"),
      [isMentionsByDefault() && h("p", "why", {}, t("mentionsByDefault")), ...LEVELS.map(option), onDevice],
      bell,
    ),
  );
  /** @type {Wire.InboxRoom["notify"] | undefined} */
  let chosen;
  let [drawnFace, drawnLevel] = ["", "all"];
  const isMentionsByDefault = () => !chosen && reading.row?.mentionsOnly;
  const level = () => chosen ?? (isMentionsByDefault() ? "mentions" : (reading.row?.notify ?? "all"));

  /** @param {(typeof LEVELS)[number]} pair */
  function option([value, label]) {
    const set = async () => {
      await view.room.setNotify(value);
      chosen = value;
      view.redraw();
    };
    return Object.assign(
      choice("option", () => view.attempt(set), icon("save"), t(label)),
      { ariaPressed: `${value === level()}` },
    );
  }

  function description() {
    const { channel, frozen, members = [], memberCount: count = members.length } = view.details ?? {};
    if (!channel) return [count > 2 ? t("members", { count }) : lastSeen()];
    const topic = channel.topic && h("bdi", "topic", { title: channel.topic }, channel.topic);
    return [frozen && `${t("isArchived")} · `, topic || t("members", { count })];
  }

  function draw() {
    const [{ details }, { typing, error, status }] = [view, view.state];
    const face = details && faceOf(details, view.me, profileOf, t);
    if (drawnFace !== JSON.stringify(face)) {
      fill(picture, face && avatar(face));
      fill(title, face && h("bdi", "", {}, face.name));
    }
    if (drawnLevel !== level()) fill(bell, icon(level() === "none" ? "muted" : "bell"));
    [drawnFace, drawnLevel] = [JSON.stringify(face), level()];
    fill(detail, ...description());
    lock.hidden = !details?.channel?.private;
    const names = words.list(typing.slice(0, 3).map((name) => nameOf(profileOf(name))));
    const isCutOff =
      status === "ready" && (error || view.chat.connection.getSnapshot().status === "connecting");
    fill(
      activity,
      isCutOff
        ? t("reconnecting")
        : names && t(typing.length > 1 ? "typingMany" : "typing", { names, count: typing.length }),
    );
    const isUsable = view.hasAccount && status === "ready";
    pins.hidden = !(isUsable && view.hasPins);
    search.hidden = !(isUsable && view.shows("search"));
    bell.hidden = !(isUsable && details && reading.isReady && view.shows("notify"));
  }

  const heading = h(
    "div",
    "heading",
    {},
    h("div", "line", {}, h("div", "title", {}, title), lock),
    h("div", "detail", {}, activity, detail),
  );
  return {
    draw,
    search,
    element: h("div", "header", {}, slot("start"), picture, heading, pins, search, bell, slot("actions")),
  };
}
