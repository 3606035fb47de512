// Holds what the elements share: their properties, their styles, and starting and stopping.

import { Scope } from "../base/scope.js";
import { fill, h } from "./dom.js";
import { fetchLanguage, langOf } from "./languages.js";
import { STYLES } from "./styles.js";
import { words } from "./words.js";

/** @import { Chat } from "../types.js" */
/** @import { Feature, RoomProperties } from "./types.js" */
/** @import { Words } from "./words.js" */

const Base = /** @type {typeof HTMLElement} */ (globalThis.HTMLElement ?? class {});

/** @type {CSSStyleSheet | undefined} The sheet is a constructed one, which a strict Content-Security-Policy allows. */
let sheet;

export class ChatElement extends Base {
  static observedAttributes = ["room-id", "lang", "hide"];
  /** @type {RoomProperties} */
  #properties = {};
  /** @type {Scope | undefined} */
  #running;
  #isStale = true;
  #lang = "";
  #langChanges = new MutationObserver(() => this.#settleSoon());
  #root = h("div", "root");

  constructor() {
    super();
    if (!sheet) {
      sheet = new CSSStyleSheet();
      sheet.replaceSync(STYLES);
    }
    const shadow = this.attachShadow({ mode: "open" });
    shadow.adoptedStyleSheets = [sheet];
    shadow.append(this.#root);
  }

  get chat() {
    return this.#properties.chat;
  }

  set chat(chat) {
    if (chat !== this.chat) this.restart();
    this.#properties.chat = chat;
  }

  get strings() {
    return this.#properties.strings;
  }

  set strings(strings) {
    // A framework may hand over an equal object at every render.
    if (JSON.stringify(strings) !== JSON.stringify(this.strings)) this.restart();
    this.#properties.strings = strings && { ...strings };
  }

  get roomId() {
    return this.getAttribute("room-id");
  }

  set roomId(id) {
    if (id) this.setAttribute("room-id", id);
    else this.removeAttribute("room-id");
  }

  connectedCallback() {
    // A property that was set before the element was defined hides the setter.
    for (const name of ["chat", "strings", "roomId", "messageId", "renderData"]) {
      const own = Object.getOwnPropertyDescriptor(this, name);
      if (own && Reflect.deleteProperty(this, name)) Reflect.set(this, name, own.value);
    }
    this.#langChanges.observe(this.ownerDocument, { subtree: true, attributeFilter: ["lang"] });
    this.#settleSoon();
  }

  disconnectedCallback() {
    this.#langChanges.disconnect();
    this.#settleSoon();
  }

  /** @param {string} _name @param {string | null} before @param {string | null} after */
  attributeChangedCallback(_name, before, after) {
    if (before !== after) this.restart();
  }

  restart() {
    this.#isStale = true;
    this.#settleSoon();
  }

  /** Says whether the `hide` attribute leaves this feature in. @param {Feature} feature */
  shows(feature) {
    return !this.getAttribute("hide")
      ?.toLowerCase()
      .split(/[\s,]+/)
      .includes(feature);
  }

  /** @param {string} type @param {object} detail */
  emit(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
  }

  /** The page sets `chat` once it has signed in, which takes long during an outage. @param {HTMLElement} root @param {Words} words */
  wait(root, { t }) {
    fill(root, h("p", "note", { role: "status" }, t("reconnecting")));
  }

  /** Each element fills the root, until the scope closes. @param {HTMLElement} _root @param {Chat} _chat @param {Scope} _scope @param {Words} _words */
  start(_root, _chat, _scope, _words) {}

  /** This waits a microtask, so that an element which is only moved keeps its state. */
  #settleSoon() {
    queueMicrotask(() => {
      const [{ chat }, lang] = [this, langOf(this)];
      if (this.isConnected && !this.#isStale && lang === this.#lang) return;
      this.#running?.close();
      [this.#isStale, this.#lang] = [!this.isConnected, lang];
      fill(this.#root);
      if (!this.isConnected) return;
      const fetching = fetchLanguage(lang);
      if (fetching) return void fetching.then(() => this.restart());
      const reader = words(lang, this.strings);
      this.#root.dir = reader.isRightToLeft ? "rtl" : "";
      if (chat === undefined) this.wait(this.#root, reader);
      if (!chat) return;
      this.#running = new Scope();
      const { username } = chat.session.getSnapshot();
      this.#running.add(chat.session.subscribe((session) => session.username !== username && this.restart()));
      this.start(this.#root, chat, this.#running, reader);
    });
  }
}

/** Many changes in one go are drawn once. @param {Scope} scope @param {() => void} draw */
export function batched(scope, draw) {
  let isDue = false;
  return () => {
    if (isDue) return;
    isDue = true;
    queueMicrotask(() => {
      isDue = false;
      if (scope.isOpen) draw();
    });
  };
}
