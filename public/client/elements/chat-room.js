// <chat-room> shows one conversation, with its header and its composer.

import { batched, ChatElement } from "./base.js";
import { Composer } from "./composer.js";
import { fill, h } from "./dom.js";
import { createHeader } from "./header.js";
import { MessageList } from "./list.js";
import { Reading } from "./reading.js";
import { searchPanel } from "./search.js";
import { lockedOut, View } from "./view.js";
import { atEachMidnight } from "./words.js";

/** @import { Scope } from "../base/scope.js" */
/** @import { Chat, Message } from "../types.js" */
/** @import { RoomProperties } from "./types.js" */
/** @import { Words } from "./words.js" */

export class ChatRoom extends ChatElement {
  static observedAttributes = [...ChatElement.observedAttributes, "message-id"];
  /** This counts the changes of `renderData`, so that rows know when to be drawn again. */
  dataRenderers = 0;
  /** @type {RoomProperties["renderData"]} */
  #renderData;
  #redraw = () => {};
  /** @type {Composer | undefined} */
  #composer;
  /** @type {string | null} This holds the `message-id`, from when it is set until the list has gone there. */
  #destination = null;

  get messageId() {
    return this.getAttribute("message-id");
  }

  set messageId(id) {
    if (id) this.setAttribute("message-id", id);
    else this.removeAttribute("message-id");
  }

  /** @param {string} name @param {string | null} before @param {string | null} after */
  attributeChangedCallback(name, before, after) {
    if (name !== "message-id") return super.attributeChangedCallback(name, before, after);
    // This waits for a `room-id` that is set at the same time.
    queueMicrotask(() => {
      this.#destination = after;
      this.#redraw();
    });
  }

  get renderData() {
    return this.#renderData;
  }

  set renderData(renderData) {
    if (renderData !== this.#renderData) this.dataRenderers++;
    this.#renderData = renderData;
    this.#redraw();
  }

  focus() {
    queueMicrotask(() => this.#composer?.focus());
  }

  /** Anyone can send any `data`, so a hook that trips over it must not stop the list. @param {Record<string, any>} data @param {Message} message */
  drawData(data, message) {
    try {
      return this.#renderData?.(data, message);
    } catch (error) {
      return void reportError(error);
    }
  }

  /** @param {HTMLElement} root @param {Chat} chat @param {Scope} scope @param {Words} words */
  start(root, chat, scope, words) {
    const note = h("p", "note", { role: "status" }, words.t(this.roomId ? "loading" : "noRoom"));
    if (!this.roomId) return void fill(root, h("div", "stage", {}, note));
    this.#redraw = batched(scope, () => draw());
    const view = new View(this, root, chat, chat.room(this.roomId), scope, words, this.#redraw);
    const reading = new Reading(view);
    const composer = new Composer(view, () => {
      showSearch(false, false);
      if (reading.isReady) list.toEnd();
    });
    const list = new MessageList(view, composer, reading);
    const choose = (/** @type {string} */ id) => {
      showSearch(false);
      list.reveal(id);
    };
    const header = createHeader(view, reading, () => showSearch(Boolean(search.element.hidden)), choose);
    const search = searchPanel(view, choose, () => showSearch(false));
    let isOpened = false;

    /** @param {boolean} isShown */
    function showSearch(isShown, movesFocus = true) {
      [search.element.hidden, list.element.hidden] = [!isShown, isShown];
      if (movesFocus) (isShown ? search.input : header.search).focus();
    }

    const draw = () => {
      composer.draw(); // This comes first, since it may take a rejected message out of the list.
      const { status, messages, details, error } = view.state;
      if (status === "gone" && isOpened) return this.restart();
      if (status === "ready" && !isOpened) {
        isOpened = true;
        reading.open(this.#destination);
        if (details?.type === "group") view.loadMembership();
      }
      const isShown = status === "ready" && reading.isReady;
      const gone = view.me ? words.t("roomGone") : lockedOut(view.chat) ? "" : words.t("signInToRead");
      const waiting = status === "gone" ? gone : error ? words.error(error) : words.t("loading");
      const said = !isShown
        ? waiting
        : messages.length || view.state.streams.length || view.state.silentStreams.length
          ? ""
          : words.t("noMessages");
      if (note.textContent !== said) fill(note, said);
      header.draw();
      if (isShown) list.draw(messages);
      else list.drawUnsent(messages);
      if (isShown && this.#destination) {
        showSearch(false, false);
        list.reveal(this.#destination);
        this.#destination = null;
      }
      search.draw();
      if (!view.config && status === "ready") loadConfig();
    };

    async function loadConfig() {
      view.config = await chat.config().catch(() => undefined);
      if (view.config) view.redraw();
    }

    this.#composer = composer;
    atEachMidnight(scope, this.#redraw);
    list.element.append(note);
    fill(
      root,
      header.element,
      h("div", "stage", {}, list.element, search.element, view.notice),
      composer.element,
    );
    for (const live of [view.room, chat.connection]) scope.add(live.subscribe(this.#redraw));
  }
}
