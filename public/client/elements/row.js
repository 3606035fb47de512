// A row shows one message in the list. Its element stays while its contents are redrawn, so it keeps the focus.

import { mayReact, toggleReaction, toolbar } from "./actions.js";
import { FileView } from "./attachments.js";
import { button, fill, focusedNear, h, icon, iconButton, setClasses, unseen } from "./dom.js";
import { isolateMentions, markup, summary } from "./markup.js";
import { author, avatar, fullNameOf, labelsOf } from "./people.js";
import { dayOf } from "./words.js";

/** @import { Message, SentMessage, Stream, UnsentMessage } from "../types.js" */
/** @import { MessageList } from "./list.js" */
/** @typedef {Message | (Stream & Omit<UnsentMessage, keyof Stream>)} Shown */
/**
 * @typedef {object} Setting This is what a row shows besides its own message.
 * @property {string} day the heading above it, or empty
 * @property {boolean} startsGroup
 * @property {boolean} isFirstNew
 * @property {boolean} isMarked by `message-id`
 * @property {Message | null | undefined} quoted null if it has been deleted, and undefined while that is not known
 * @property {string} labels those of its mentions, one on each line
 * @property {string} receipt
 * @property {string} powers changes whenever what the user may do does
 */

export const CONTROLS = "a[href], button:not(:disabled), audio, video, .table";

export class Row {
  element = h("li", "", { tabindex: -1 });
  /** @type {unknown[]} */
  #drawn = [];
  #isRevealed = false;
  #hasToolbar = false;
  /** @type {HTMLElement | undefined} */
  #text;
  /** @type {FileView[]} */
  #files = [];
  #list;

  /** @param {MessageList} list @param {Shown} message */
  constructor(list, message) {
    this.#list = list;
    this.message = message;
    this.day = dayOf(message.timestamp);
    this.element.dataset.key = message.key;
  }

  /** @param {Shown} message @param {Setting} setting */
  update(message, setting) {
    // An unsent message is a new object at each step of its upload.
    const identity =
      message.status === "sent"
        ? message
        : `${message.status} ${message.error?.message} ${filesKey(message)} ${message.author.name}`;
    const drawn = [identity, this.#isRevealed, this.#hasToolbar, ...Object.values(setting)];
    const hasGrown = message.status === "streaming" && message.text !== this.message.text;
    this.message = message;
    if (drawn.some((value, at) => value !== this.#drawn[at])) this.#draw(setting);
    // Only its text is replaced, so that a click on Stop is not lost halfway.
    else if (hasGrown && this.#text) withoutTabStops(fill(this.#text, ...growingText(message)));
    this.#drawn = drawn;
    if (message.status === "sent") return;
    for (const [at, bar] of this.element.querySelectorAll("progress").entries())
      bar.value = message.attachments[at].progress;
  }

  /** Only the rows that are pointed at or focused get a toolbar, since there may be thousands. */
  addToolbar() {
    if (this.#hasToolbar) return;
    this.#hasToolbar = this.#drawn[2] = true;
    const tools = this.#toolbar();
    if (tools) this.element.querySelector(".bubble")?.after(withoutTabStops(tools));
  }

  /** @param {Setting} setting */
  #draw(setting) {
    const [{ message, element }, { t, me }] = [this, this.#list.view];
    const focused = focusedNear(element);
    const focusedName =
      focused !== element && element.contains(focused) && (focused?.dataset.name ?? focused?.ariaLabel ?? "");
    const isHidden = message.isBlocked && !this.#isRevealed;
    const flags = {
      own: message.username === me,
      system: message.system,
      first: setting.startsGroup,
      marked: setting.isMarked,
      "for-me": message.mentions.includes(me ?? "") || (message.mentionsEveryone && message.username !== me),
    };
    setClasses(
      element,
      [
        "message",
        message.status,
        ...Object.entries(flags).flatMap(([name, isOn]) => (isOn ? name : [])),
      ].join(" "),
    );
    fill(
      element,
      setting.day && h("div", "day", {}, setting.day),
      setting.isFirstNew && h("div", "new-line", {}, t("newMessages")),
      isHidden ? this.#placeholder() : this.#entry(setting),
    );
    withoutTabStops(element);
    if (focusedName === false) return;
    const controls = /** @type {HTMLElement[]} */ ([...element.querySelectorAll(CONTROLS)]);
    element.focus({ preventScroll: true });
    controls
      .find((each) => (each.dataset.name ?? each.ariaLabel) === focusedName)
      ?.focus({ preventScroll: true });
  }

  #placeholder() {
    const { t, redraw } = this.#list.view;
    const reveal = () => {
      this.#isRevealed = true;
      redraw();
    };
    return h("p", "hidden-message", {}, t("blockedMessage"), button("plain", reveal, t("show")));
  }

  /** @param {Setting} setting */
  #entry(setting) {
    const [{ message }, { t, words, me }] = [this, this.#list.view];
    const [isOwn, hasHead] = [message.username === me, setting.startsGroup && !message.system];
    const time = h(
      "time",
      "time",
      { datetime: new Date(message.timestamp).toISOString() },
      words.time(message.timestamp),
    );
    const body = h(
      "div",
      "body",
      {},
      hasHead && h("div", "head", {}, !isOwn && author(message.author), time),
      !message.system && (isOwn || !hasHead) && unseen(isOwn ? t("you") : fullNameOf(message.author)),
      this.#bubble(setting),
      this.#hasToolbar && this.#toolbar(),
      message.status === "sent"
        ? this.#reactions(message)
        : !("clientId" in message) && this.#progress(message),
      setting.receipt && h("p", "receipt", {}, setting.receipt),
    );
    return h("div", "entry", {}, hasHead && !isOwn && avatar(message.author), body);
  }

  /** @param {Setting} setting */
  #bubble({ quoted, labels }) {
    const [{ message }, { view }] = [this, this.#list];
    this.#files = message.attachments.map((file, at) => {
      this.#files[at]?.update(file);
      return this.#files[at] ?? new FileView(view, file);
    });
    // Ryo, the AI, answers a request for a fish tank with this marker.
    const text =
      message.username === "ryo" ? message.text.replaceAll("[[AQUARIUM]]", "🌿🐠🐟🐡🌿") : message.text;
    const isGrowing = message.status === "streaming";
    this.#text = h(
      "div",
      "text",
      { dir: "auto" },
      ...("clientId" in message ? growingText(message) : markup(text, labels.split("\n"))),
    );
    return h(
      "div",
      "bubble",
      { title: view.words.full(message.timestamp) },
      message.replyTo && this.#quote(quoted),
      this.#files.length && h("div", "files", {}, ...this.#files.map(({ element }) => element)),
      (text || isGrowing) && this.#text,
      isGrowing &&
        !view.obstacle &&
        iconButton(
          "stop",
          view.t("stop"),
          () => view.attempt(() => view.room.stopStream(message.clientId)),
          "stop",
        ),
      !("clientId" in message) && message.data && view.host.drawData(message.data, message),
      (message.interrupted || message.status === "silent") &&
        h("small", "cut-short", {}, view.t(message.interrupted ? "interrupted" : "silent")),
      message.pinned && view.shows("pins") && h("small", "pinned", {}, icon("pin"), view.t("pinned")),
      message.editedAt && h("small", "edited", {}, view.t("edited")),
    );
  }

  /** @param {Setting["quoted"]} quoted */
  #quote(quoted) {
    const { t, profileOf } = this.#list.view;
    if (!quoted || quoted.isBlocked)
      return h(
        "p",
        "quote missing",
        {},
        t(quoted ? "blockedMessage" : quoted === null ? "quoteDeleted" : "quoteLoading"),
      );
    return button(
      "quote",
      () => this.#list.reveal(`${quoted.id}`),
      !quoted.system && author(quoted.author),
      excerpt(quoted, labelsOf(quoted, profileOf)),
    );
  }

  #toolbar() {
    return this.message.status === "sent" && toolbar(this.#list.view, this.#list.composer, this.message);
  }

  /** @param {SentMessage} message */
  #reactions(message) {
    const { view } = this.#list;
    const chips = Object.entries(message.reactions).map(([emoji, names]) => {
      const chip = button("reaction", () => toggleReaction(view, message, emoji), `${emoji} ${names.length}`);
      chip.onpointerenter = () => {
        chip.title = view.words.list(names.slice(0, 20).map((name) => fullNameOf(view.profileOf(name))));
      };
      chip.dataset.name = emoji;
      return Object.assign(chip, {
        ariaPressed: `${names.includes(view.me ?? "")}`,
        disabled: !mayReact(view),
      });
    });
    return chips.length && view.shows("reactions") && h("div", "reactions", {}, ...chips);
  }

  /** @param {UnsentMessage} message */
  #progress(message) {
    const { key, status, error, attachments } = message;
    const { view, composer } = this.#list;
    const [{ t, room }, hasFailed] = [view, status === "failed"];
    if (!hasFailed && !error && !attachments.length) return unseen(t("sending"));
    const reason = hasFailed
      ? `${t("notSent")} ${error ? view.words.error(error) : ""}`
      : t(error ? "retrying" : "sending");
    const lacksFile =
      error?.code === "unreadable" || attachments.some((each) => !each.file && each.progress < 1);
    return h(
      "div",
      "state",
      {},
      h("span", "", { role: hasFailed && "alert" }, reason),
      hasFailed && !lacksFile && button("plain", () => room.retry(key), t("retry")),
      hasFailed && button("plain", () => composer.takeBack(message), t("edit")),
      button("plain", () => room.discard(key), t(hasFailed ? "discard" : "cancel")),
    );
  }
}

/** @param {Stream} stream */
const growingText = ({ text, isPartial }) => markup(isPartial || !text.trim() ? `…${text}` : text, [], true);

/** Shows one line of a message, in its own direction. @param {Pick<Message, "text" | "attachments">} message @param {string[]} labels */
export const excerpt = (message, labels = []) =>
  h("span", "excerpt", { dir: "auto" }, ...isolateMentions(summary(message, 300), labels));

/** @param {Shown} message */
const filesKey = ({ attachments, status }) =>
  attachments.map(({ url, width }) => `${status} ${url} ${width}`).join();

/** The list is one tab stop. The left and right arrows reach what is in a row. @param {HTMLElement} parent */
function withoutTabStops(parent) {
  for (const control of parent.querySelectorAll(CONTROLS)) control.setAttribute("tabindex", "-1");
  return parent;
}
