import type { Chat } from "chat-rooms-client";
import { useInbox, useRoom, useSession } from "chat-rooms-client/react";
import { createElement, StrictMode } from "react";

function View({ chat, id }: { chat: Chat; id: string }) {
  const { status, messages, room } = useRoom(chat, id);
  const { rooms } = useInbox(chat);
  const summary = `${status}, ${rooms.length} listed: ${messages.map(({ text }) => text).join(" ")}`;
  return createElement("button", { type: "button", onClick: () => room.send("clicked") }, summary);
}

export const app = (chat: Chat, id: string) =>
  createElement(StrictMode, null, createElement(View, { chat, id }));

export function useLooseArguments(chat: Chat): string[] {
  chat.signIn({ getJwt: async ({ refresh }) => (refresh ? "jwt" : null) });
  chat.call("getMessages", { roomId: "any", limit: 50 });
  chat.call("getBulkMessages", { roomIds: ["one", "two"] });
  const ids = useRoom(chat, undefined).messages.map((message) =>
    message.status === "sent" ? message.id : "",
  );
  return [...ids, useSession(chat).username ?? ""];
}
