// The composer is where a message is written, whether it is new, a reply or an edit.

import { mayEdit } from "./actions.js";
import { fill, focusedNear, h, icon, iconButton } from "./dom.js";
import { Mentions } from "./mentions.js";
import { labelsOf, nameOf } from "./people.js";
import { excerpt } from "./row.js";
import { Tray } from "./tray.js";

/** @import { Draft, Message, Room, SentMessage } from "../types.js" */
/** @import { View } from "./view.js" */
/** @typedef {{ id: string, isEdit: boolean, isUntouched?: boolean }} Purpose the message that is answered or edited */

// Safari sends the Enter that ends a composition after the composition, with this code.
const IME_KEY_CODE = 229;

/** @type {WeakMap<Room, { me: string | null, files: File[] }>} This holds the part of a draft that cannot be stored. */
const putAside = new WeakMap();

/** A phone's keyboard has no Shift for a new line, so there Return makes one and the button sends. */
const isPhone = () => matchMedia("(hover: none) and (pointer: coarse)").matches;

export class Composer {
  /** @type {Purpose | undefined} */
  #purpose;
  /** @type {SentMessage | null | undefined} */
  #quoted;
  #banner = h("div", "purpose");
  #quote = h("div", "quote");
  #excess = h("p", "excess", { role: "status" });
  #rejection = h("p", "rejection", { role: "alert" });
  #obstacle = h("p");
  #view;
  #onSend;
  #input;
  #submit;
  #form;
  #closed;
  #mentions;
  #tray;

  /** @param {View} view @param {() => void} onSend */
  constructor(view, onSend) {
    const { t } = view;
    this.#view = view;
    this.#onSend = onSend;
    this.#input = h("textarea", "input", {
      ...{ rows: 1, dir: "auto", placeholder: t("write"), enterkeyhint: isPhone() ? "enter" : "send" },
      ...{ "aria-label": t("write"), "aria-autocomplete": "list", "aria-controls": "people" },
      oninput: () => this.#onInput(),
      onkeydown: (/** @type {KeyboardEvent} */ event) => this.#onKey(event),
      onblur: () => this.#mentions.close(),
    });
    this.#submit = iconButton("send", t("send"), () => this.#send(), "send");
    this.#mentions = new Mentions(view, this.#input);
    this.#tray = new Tray(view, () => this.focus());
    const box = h("div", "box", {}, this.#tray.button, this.#input, this.#submit);
    this.#form = h(
      "div",
      "",
      {},
      this.#mentions.element,
      this.#banner,
      this.#tray.element,
      this.#excess,
      this.#rejection,
      box,
    );
    this.#closed = h("div", "closed", {}, this.#obstacle, h("slot", "", { name: "sign-in" }));
    this.element = h("div", "composer", {}, this.#form, this.#closed, this.#tray.dropZone);
    this.#restore();
  }

  #restore() {
    const { room, me, scope } = this.#view;
    const [kept, { edit, replyTo, ...draft }] = [putAside.get(room), room.getDraft()];
    const id = edit?.id ?? replyTo;
    this.#showPurpose(id ? { id, isEdit: Boolean(edit) } : undefined);
    this.#write(edit ?? draft);
    if (kept?.me === me) this.#tray.set(kept.files, true);
    scope.add(() => putAside.set(room, { me, files: this.#tray.files }));
  }

  draw() {
    const { obstacle, t, state } = this.#view;
    const hadFocus = this.#form.contains(focusedNear(this.#form));
    this.element.hidden = state.status === "gone" && Boolean(this.#view.me);
    [this.#form.hidden, this.#closed.hidden] = [Boolean(obstacle), !obstacle];
    fill(this.#obstacle, obstacle && t(obstacle));
    if (obstacle && hadFocus) Object.assign(this.#obstacle, { tabIndex: -1 }).focus();
    this.#tray.button.hidden = !this.#tray.isOn || Boolean(this.#purpose?.isEdit);
    this.#mentions.draw();
    this.#drawQuote();
    const rejected = state.messages.find(
      ({ status, error }) => status === "failed" && error?.code === "rejected",
    );
    if (!rejected || obstacle || this.#purpose?.isEdit) return;
    fill(this.#rejection, this.#view.words.error(rejected.error));
    this.#refill(rejected);
  }

  /** @param {FocusOptions} [options] */
  focus(options) {
    this.#input.focus(options);
  }

  /** @param {SentMessage} message */
  reply(message) {
    this.#setPurpose({ id: message.id, isEdit: false });
  }

  /** @param {SentMessage} message */
  edit(message) {
    this.#setPurpose({ id: message.id, isEdit: true, isUntouched: true });
    this.#write({ text: message.text, mentions: [...message.mentions] });
  }

  /** @param {Message} message one that could not be sent */
  takeBack(message) {
    this.#setPurpose(undefined);
    this.#refill(message);
  }

  /** @param {Message} message */
  #refill({ key, text, mentions, attachments, replyTo }) {
    if (!this.#view.state.messages.some((each) => each.key === key)) return;
    if (replyTo && !this.#purpose) this.#showPurpose({ id: replyTo, isEdit: false });
    this.#view.room.discard(key);
    this.#append({ text, mentions: [...mentions] });
    this.#tray.add(
      attachments.flatMap((each) => ("file" in each && each.file instanceof File ? each.file : [])),
    );
  }

  /** @param {Purpose | undefined} purpose */
  #setPurpose(purpose) {
    const draft = this.#purpose?.isEdit ? this.#view.room.getDraft() : undefined;
    this.#showPurpose(purpose);
    if (draft) this.#write(draft);
    else this.#changed();
    this.draw();
    this.focus();
  }

  /** @param {Purpose | undefined} purpose */
  #showPurpose(purpose) {
    const { t } = this.#view;
    [this.#purpose, this.#quoted] = [purpose, null];
    const cancel = iconButton("close", t("cancel"), () => this.#setPurpose(undefined));
    fill(this.#banner, ...(purpose ? [this.#quote, cancel] : []));
    const action = purpose?.isEdit ? "save" : "send";
    Object.assign(fill(this.#submit, icon(action)), { ariaLabel: t(action), title: t(action) });
  }

  /** The quote follows its message. If that is deleted, what the user has typed stays, as a new message. */
  #drawQuote() {
    const [{ t, room, profileOf }, purpose] = [this.#view, this.#purpose];
    if (!purpose) return;
    const message = this.#view.messageOf(purpose.id, true);
    if (message === null) {
      const typed = this.#typed;
      this.#showPurpose(undefined);
      this.#write(purpose.isEdit ? room.getDraft() : typed);
      if (purpose.isEdit && !purpose.isUntouched) this.#append(typed);
      return this.#view.say(t("quoteDeleted"));
    }
    if (message === this.#quoted) return;
    this.#quoted = message;
    if (!message) return void fill(this.#quote, t("quoteLoading"));
    const label = purpose.isEdit ? t("editing") : t("replyingTo", { name: nameOf(message.author) });
    fill(this.#quote, h("span", "author", {}, label), excerpt(message, labelsOf(message, profileOf)));
  }

  /** @returns {Draft} */
  get #typed() {
    return { text: this.#input.value, mentions: this.#mentions.namedIn(this.#input.value) };
  }

  /** @param {Draft} draft */
  #write(draft) {
    this.#input.value = draft.text;
    this.#mentions.load(draft);
    this.#changed();
  }

  /** @param {Draft} more */
  #append(more) {
    const { text, mentions } = this.#typed;
    this.#write({
      text: [text, more.text].filter(Boolean).join("\n"),
      mentions: [...mentions, ...more.mentions],
    });
  }

  #changed() {
    const [{ room, t }, input, purpose] = [this.#view, this.#input, this.#purpose];
    if (!purpose?.isEdit) room.setDraft({ ...this.#typed, replyTo: purpose?.id });
    else
      room.setDraft({
        ...room.getDraft(),
        edit: purpose.isUntouched ? undefined : { ...this.#typed, id: purpose.id },
      });
    fill(this.#excess, this.#over > 0 && t("tooLong", { count: this.#over }));
    if (CSS.supports("field-sizing", "content")) return;
    input.style.height = "";
    if (input.scrollHeight) input.style.height = `${input.scrollHeight}px`;
  }

  get #over() {
    return this.#input.value.length - (this.#view.config?.limits.messageLength ?? Infinity);
  }

  #onInput() {
    if (this.#purpose) this.#purpose.isUntouched = false;
    this.#changed();
    this.#mentions.follow();
    if (!this.#purpose?.isEdit) this.#view.room.setTyping(Boolean(this.#input.value));
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    if (event.isComposing || event.keyCode === IME_KEY_CODE) return;
    const [{ key }, { state, me }] = [event, this.#view];
    const isIdle = key === "ArrowUp" && !this.#input.value && !this.#purpose && mayEdit(this.#view);
    const last = isIdle && state.messages.findLast(({ username }) => username === me);
    if (this.#mentions.takes(key)) return event.preventDefault();
    if (key === "Enter" && !event.shiftKey && (!isPhone() || event.ctrlKey || event.metaKey)) this.#send();
    else if (key === "Escape" && this.#purpose) this.#setPurpose(undefined);
    else if (last && last.status === "sent") this.edit(last);
    else return;
    event.preventDefault();
  }

  async #send() {
    const [{ room, host }, text, purpose] = [this.#view, this.#input.value, this.#purpose];
    const [mentions, { files }] = [this.#mentions.namedIn(text), this.#tray];
    const hasFiles = Boolean((purpose?.isEdit ? this.#quoted?.attachments : files)?.length);
    this.focus();
    if (this.#over > 0 || !(text.trim() || hasFiles)) return;
    if (purpose?.isEdit) {
      const isSaved = await this.#view.attempt(() => room.edit(purpose.id, text, { mentions }));
      if (isSaved && this.#purpose === purpose) this.#setPurpose(undefined);
      return;
    }
    fill(this.#rejection);
    const mentionsEveryone = this.#mentions.namesEveryone(text);
    const sending = room.send(text, { replyTo: purpose?.id, mentions, mentionsEveryone, files });
    this.#write({ text: "", mentions: [] });
    this.#tray.set([]);
    this.#mentions.close();
    this.#setPurpose(undefined);
    this.#onSend();
    if (await sending) host.emit("message-sent", { roomId: room.id, text });
  }
}
