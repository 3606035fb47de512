// Signs in with what the address gives, and sets the element's properties before it is defined.

import { createChat } from "./public/client/index.js";
import { Realtime } from "./public/realtime.js";

const { url, jwt, room } = Object.fromEntries(new URLSearchParams(location.search));
window.chat = createChat({ url, connect: (...parts) => new Realtime(...parts), storage: localStorage });
await window.chat.signIn({ getJwt: () => jwt });
window.element = Object.assign(document.querySelector("chat-room"), { chat: window.chat, roomId: room });
await import("./public/client/elements/index.js");
