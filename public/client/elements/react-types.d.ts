import type { DetailedHTMLProps, HTMLAttributes } from "react";
import type {
  ChatInbox,
  ChatRoom,
  ChatUnread,
  MessageSentEvent,
  RoomProperties,
  RoomSelectEvent,
  SharedProperties,
} from "./types.js";

export * from "./types.js";

type Props<Element, Own> = DetailedHTMLProps<HTMLAttributes<Element>, Element> &
  Own & { "room-id"?: string | null };

declare module "react" {
  namespace JSX {
    interface IntrinsicElements {
      "chat-room": Props<
        ChatRoom,
        RoomProperties & {
          hide?: string;
          "message-id"?: string | null;
          "onmessage-sent"?: (event: MessageSentEvent) => void;
        }
      >;
      "chat-inbox": Props<
        ChatInbox,
        SharedProperties & { hide?: string; "onroom-select"?: (event: RoomSelectEvent) => void }
      >;
      "chat-unread": Props<ChatUnread, Omit<SharedProperties, "roomId">>;
    }
  }
}
