// What can be done with one message. A dialog needs no hover, so it suits keyboards and fingers alike.

import { person } from "./account-dialogs.js";
import { chat, me } from "./chat.js";
import * as composer from "./composer.js";
import { enterPresses, showDialog } from "./dialog.js";
import { button, byId, element } from "./dom.js";

/** @import { Message, Room } from "./client/types.js" */

const USUAL_EMOJI = ["👍", "❤️", "😂", "🎉", "😮", "😢"];

/** @param {Room} room @param {Message} message @param {boolean} mayModerate */
export function showMessageActions(room, message, mayModerate) {
  const { id = "", username, reactions } = message;
  const isMine = username === me();
  const isOn = (/** @type {string} */ emoji) => reactions[emoji]?.includes(me() ?? "") ?? false;
  const { close } = showDialog("message", (field, pressed) => {
    if (pressed?.value === "unsend") return room.unsend(id);
    if (pressed?.value === "delete") return chat.call("deleteMessage", { roomId: room.id, messageId: id });
    return pressed?.value
      ? room.react(id, pressed.value, !isOn(pressed.value))
      : room.react(id, field("emoji").trim());
  });
  /** @param {string} label @param {() => void} next */
  const leadingTo = (label, next) =>
    button(label, () => {
      close();
      next();
    });
  /** @param {string} label @param {string} value */
  const removing = (label, value) => element("button", { value, className: "danger" }, label);

  byId("message-quote").textContent = `${username}: ${message.text}`;
  byId("usual-emoji").replaceChildren(
    ...USUAL_EMOJI.map((value) =>
      element("button", { value, className: "chip", ariaPressed: String(isOn(value)) }, value),
    ),
  );
  byId("message-actions").replaceChildren(
    leadingTo("Reply", () => composer.reply(message)),
    ...(isMine
      ? [leadingTo("Edit", () => composer.edit(message)), removing("Unsend", "unsend")]
      : [
          leadingTo(`Block or manage ${username}`, () => person(username)),
          ...(mayModerate ? [removing("Delete", "delete")] : []),
        ]),
  );
  byId("message-actions").querySelector("button")?.focus(); // not the field, which would open a phone's keyboard
}

enterPresses("other-emoji", "react");
