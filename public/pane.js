// The main pane: a heading, and under it either a conversation or a notice.

import { plainText } from "./api.js";
import { attempt, button, byId, element, inWords, update } from "./dom.js";

/**
 * @import { Message } from "./api.js"
 * @import { Outgoing, Timeline } from "./timeline.js"
 * @typedef {object} Conversation
 * @property {Timeline} timeline
 * @property {string | undefined} me
 * @property {string} placeholder
 * @property {(outgoing: Outgoing) => Promise<Message>} send
 * @property {(username: string) => string} [label]
 * @property {() => Promise<void>} [loadOlder]
 * @property {(message: Message) => Promise<void>} [remove]
 */

const LINK = /(https?:\/\/[^\s<>"]*[^\s<>".,;:!?')\]])/;
const draft = /** @type {HTMLTextAreaElement} */ (byId("draft"));
const composer = /** @type {HTMLFormElement} */ (byId("composer"));
const scroller = byId("scroller");

/** @type {Conversation | undefined} */
let current;

/** @param {() => unknown} work whose failure is shown under the heading */
export const tryInRoom = (work) => attempt(byId("room-error"), work);

/** @param {string} title @param {string} detail */
export function setHeading(title, detail) {
  byId("title").textContent = title;
  byId("detail").textContent = detail;
}

/** @param {Conversation} conversation @param {Element[]} actions */
export function showConversation(conversation, ...actions) {
  open(conversation, actions);
  composer.hidden = !conversation.me;
  byId("sign-in-to-send").hidden = Boolean(conversation.me);
  draft.placeholder = conversation.placeholder;
  draft.value = conversation.timeline.draft;
  byId("messages").replaceChildren();
  render();
  if (matchMedia("(pointer: fine)").matches) draft.focus();
}

/** @param {string} title @param {string} text @param {Element[]} actions */
export function showNotice(title, text, ...actions) {
  open(undefined, []);
  setHeading("Chat rooms", "");
  byId("messages").replaceChildren();
  byId("notice").replaceChildren(element("h2", {}, title), element("p", {}, text), ...actions);
}

export function render() {
  if (!current) return;
  const conversation = current;
  const { messages, outgoing, hasOlder } = conversation.timeline;
  const followsNewest = scroller.scrollHeight - scroller.scrollTop - scroller.clientHeight < 60;
  byId("older").hidden = !(hasOlder && conversation.loadOlder);
  update(byId("messages"), [
    ...messages.map((message) => row(message.id, () => sentRow(conversation, message))),
    ...outgoing.map((entry) => row(entry, () => outgoingRow(conversation, entry))),
  ]);
  if (followsNewest) scroller.scrollTop = scroller.scrollHeight;
}

/** @param {string} text for screen readers */
export function announce(text) {
  const line = element("p", {}, text);
  byId("announcer").append(line);
  setTimeout(() => line.remove(), 10_000);
}

/** @param {Conversation | undefined} conversation @param {Element[]} actions */
function open(conversation, actions) {
  current = conversation;
  byId("conversation").hidden = !conversation;
  byId("notice").hidden = Boolean(conversation);
  byId("room-error").textContent = byId("activity").textContent = "";
  byId("actions").replaceChildren(...actions);
}

/** @param {unknown} key @param {() => Element} build @returns {[unknown, () => Element]} */
const row = (key, build) => [key, build];

/** @param {Conversation} conversation @param {Message} message */
function sentRow({ me, label, remove }, message) {
  const sent = new Date(message.timestamp);
  const isToday = sent.toDateString() === new Date().toDateString();
  const time = sent.toLocaleString([], { timeStyle: "short", dateStyle: isToday ? undefined : "medium" });
  const typed = plainText(message);
  const text = message.username === "ryo" ? typed.replaceAll("[[AQUARIUM]]", "🌿🐠🐟🐡🌿") : typed;
  const meta = element(
    "div",
    { className: "meta row" },
    element("strong", {}, label?.(message.username) ?? message.username),
    element("time", {}, time),
    remove && button("Delete", () => tryInRoom(() => remove(message)), "small danger"),
  );
  return element("li", { className: message.username === me ? "mine" : "" }, meta, bubble(text));
}

/** @param {Conversation} conversation @param {Outgoing} entry */
function outgoingRow(conversation, entry) {
  if (!entry.error) {
    return element(
      "li",
      { className: "mine pending" },
      element("div", { className: "meta" }, "Sending…"),
      bubble(entry.text),
    );
  }
  const edit = () => {
    const { timeline } = conversation;
    timeline.outgoing = timeline.outgoing.filter((other) => other !== entry);
    draft.value = timeline.draft = [draft.value, entry.text].filter(Boolean).join("\n");
    render();
    draft.focus();
  };
  const reason = element("span", { className: "error", role: "alert" }, entry.error);
  const choices = [
    button("Retry", () => deliver(conversation, entry), "small"),
    button("Edit", edit, "small"),
  ];
  return element(
    "li",
    { className: "mine failed" },
    bubble(entry.text),
    element("div", { className: "row" }, reason, ...choices),
  );
}

/** @param {string} text */
function bubble(text) {
  const link = (/** @type {string} */ href) =>
    element("a", { href, target: "_blank", rel: "noreferrer" }, href);
  return element(
    "p",
    { className: "text", dir: "auto" },
    ...text.split(LINK).map((part, i) => (i % 2 ? link(part) : part)),
  );
}

/**
 * A retry keeps its clientId, so the message is stored once even if the first try did arrive.
 * @param {Conversation} conversation @param {Outgoing} entry
 */
async function deliver({ timeline, send }, entry) {
  entry.error = undefined;
  render();
  try {
    timeline.add(await send(entry));
  } catch (error) {
    entry.error = inWords(error);
  }
  render();
}

composer.onsubmit = (event) => {
  event.preventDefault();
  if (!current || !draft.value.trim()) return;
  const entry = { clientId: crypto.getRandomValues(new Uint32Array(4)).join("-"), text: draft.value };
  current.timeline.outgoing.push(entry);
  draft.value = current.timeline.draft = "";
  scroller.scrollTop = scroller.scrollHeight;
  deliver(current, entry);
};

draft.oninput = () => {
  if (current) current.timeline.draft = draft.value;
};

draft.onkeydown = (event) => {
  if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
  event.preventDefault();
  composer.requestSubmit();
};

byId("older").onclick = () =>
  tryInRoom(async () => {
    await current?.loadOlder?.();
    const fromBottom = scroller.scrollHeight - scroller.scrollTop;
    render();
    scroller.scrollTop = scroller.scrollHeight - fromBottom;
  });
