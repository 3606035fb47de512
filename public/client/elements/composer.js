// Where a message is written, whether it is new, a reply or an edit.

import { mayWrite } from "./actions.js";
import { fill, focusedNear, h, icon, iconButton } from "./dom.js";
import { Mentions } from "./mentions.js";
import { nameOf } from "./people.js";
import { excerpt } from "./row.js";
import { Tray } from "./tray.js";

/** @import { Draft, Message, Room, SentMessage } from "../types.js" */
/** @import { View } from "./view.js" */

// Safari sends the Enter that ends a composition after the composition, with this code.
const IME_KEY_CODE = 229;

/** @type {WeakMap<Room, { me: string | null, files: File[], replyTo?: SentMessage }>} The parts of a draft that cannot be stored. */
const putAside = new WeakMap();

/** A phone's keyboard has no Shift for a new line, so there Return makes one and the button sends. */
const isPhone = () => matchMedia("(hover: none) and (pointer: coarse)").matches;

export class Composer {
  /** @type {{ isEdit: boolean, message: SentMessage } | undefined} */
  #purpose;
  #banner = h("div", "purpose");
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
    this.#write(view.room.getDraft());
    this.#keepAcrossRooms();
  }

  #keepAcrossRooms() {
    const { room, me, scope } = this.#view;
    const kept = putAside.get(room);
    if (kept?.me === me) {
      this.#tray.set(kept.files, true);
      if (kept.replyTo) this.#showPurpose({ isEdit: false, message: kept.replyTo });
    }
    scope.add(() => {
      const replyTo = this.#purpose?.isEdit ? undefined : this.#purpose?.message;
      putAside.set(room, { me, files: this.#tray.files, replyTo });
    });
  }

  draw() {
    const { obstacle, t, state } = this.#view;
    const hadFocus = this.#form.contains(focusedNear(this.#form));
    this.element.hidden = state.status === "gone";
    [this.#form.hidden, this.#closed.hidden] = [Boolean(obstacle), !obstacle];
    fill(this.#obstacle, obstacle && t(obstacle));
    if (obstacle && hadFocus) Object.assign(this.#obstacle, { tabIndex: -1 }).focus();
    this.#tray.button.hidden = !this.#tray.isOn || Boolean(this.#purpose?.isEdit);
    this.#mentions.draw();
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
    this.#setPurpose({ isEdit: false, message });
  }

  /** @param {SentMessage} message */
  edit(message) {
    this.#setPurpose({ isEdit: true, message });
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
    const parent = replyTo && this.#view.state.messages.find(({ id }) => id === replyTo);
    if (parent && parent.status === "sent" && !this.#purpose)
      this.#showPurpose({ isEdit: false, message: parent });
    this.#view.room.discard(key);
    this.#write({
      text: [this.#input.value, text].filter(Boolean).join("\n"),
      mentions: [...this.#mentions.namedIn(this.#input.value), ...mentions],
    });
    this.#tray.add(
      attachments.flatMap((each) => ("file" in each && each.file instanceof File ? each.file : [])),
    );
  }

  /** @param {{ isEdit: boolean, message: SentMessage } | undefined} purpose */
  #setPurpose(purpose) {
    this.#showPurpose(purpose);
    this.draw();
    this.focus();
  }

  /** @param {{ isEdit: boolean, message: SentMessage } | undefined} purpose */
  #showPurpose(purpose) {
    const [{ t, room }, wasEdit] = [this.#view, this.#purpose?.isEdit];
    this.#purpose = purpose;
    if (wasEdit) this.#write(room.getDraft());
    const label =
      purpose && (purpose.isEdit ? t("editing") : t("replyingTo", { name: nameOf(purpose.message.author) }));
    const quote = purpose && h("div", "quote", {}, h("span", "author", {}, label), excerpt(purpose.message));
    fill(this.#banner, quote, purpose && iconButton("close", t("cancel"), () => this.#setPurpose(undefined)));
    const action = purpose?.isEdit ? "save" : "send";
    Object.assign(fill(this.#submit, icon(action)), { ariaLabel: t(action), title: t(action) });
  }

  /** @param {Draft} draft */
  #write(draft) {
    this.#input.value = draft.text;
    this.#mentions.load(draft);
    this.#changed();
  }

  #changed() {
    const [{ room, t }, input] = [this.#view, this.#input];
    if (!this.#purpose?.isEdit)
      room.setDraft({ text: input.value, mentions: this.#mentions.namedIn(input.value) });
    fill(this.#excess, this.#over > 0 && t("tooLong", { count: this.#over }));
    if (CSS.supports("field-sizing", "content")) return;
    input.style.height = "";
    if (input.scrollHeight) input.style.height = `${input.scrollHeight}px`;
  }

  get #over() {
    return this.#input.value.length - (this.#view.config?.limits.messageLength ?? Infinity);
  }

  #onInput() {
    this.#changed();
    this.#mentions.follow();
    if (!this.#purpose?.isEdit) this.#view.room.setTyping(Boolean(this.#input.value));
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    if (event.isComposing || event.keyCode === IME_KEY_CODE) return;
    const [{ key }, { state, me }] = [event, this.#view];
    const isIdle =
      key === "ArrowUp" &&
      !this.#input.value &&
      !this.#purpose &&
      mayWrite(this.#view) &&
      this.#view.shows("edit");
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
    const hasFiles = (purpose?.isEdit ? purpose.message.attachments : files).length > 0;
    this.focus();
    if (this.#over > 0 || !(text.trim() || hasFiles)) return;
    if (purpose?.isEdit) {
      const isSaved = await this.#view.attempt(() => room.edit(purpose.message.id, text, { mentions }));
      if (isSaved && this.#purpose === purpose) this.#setPurpose(undefined);
      return;
    }
    fill(this.#rejection);
    const sending = room.send(text, { replyTo: purpose?.message.id, mentions, files });
    this.#write({ text: "", mentions: [] });
    this.#tray.set([]);
    this.#mentions.close();
    this.#setPurpose(undefined);
    this.#onSend();
    if (await sending) host.emit("message-sent", { roomId: room.id, text });
  }
}
