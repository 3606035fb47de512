import type { Chat } from "chat-rooms-client";
import { useInbox, useRoom } from "chat-rooms-client/react";
import { createElement, StrictMode } from "react";

function View({ chat, id }: { chat: Chat; id: string }) {
  const { status, messages, room } = useRoom(chat, id);
  const { rooms } = useInbox(chat);
  const summary = `${status}, ${rooms.length} listed: ${messages.map(({ text }) => text).join(" ")}`;
  return createElement("button", { type: "button", onClick: () => room.send("clicked") }, summary);
}

export const app = (chat: Chat, id: string) =>
  createElement(StrictMode, null, createElement(View, { chat, id }));
