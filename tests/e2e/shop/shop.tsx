import { createChat } from "chat-rooms-client";
import "chat-rooms-client/elements/react";
import Pusher from "pusher-js";
import { StrictMode, useState } from "react";
import { createRoot } from "react-dom/client";

const { url, jwt, room } = Object.fromEntries(new URLSearchParams(location.search));
const chat = createChat({ url, Pusher });

function Shop() {
  const [roomId, setRoomId] = useState(room);
  return (
    <>
      <chat-inbox chat={chat} room-id={roomId} onroom-select={({ detail }) => setRoomId(detail.roomId)} />
      <chat-room
        chat={chat}
        room-id={roomId}
        strings={{ noRoom: "Pick an order" }}
        renderData={({ parcel }) => `Parcel ${parcel}`}
      />
    </>
  );
}

// @ts-expect-error there is no such string
export const misuse = <chat-room strings={{ noSuchString: "" }} />;

chat.signIn({ getJwt: () => jwt });
createRoot(document.querySelector("main") as HTMLElement).render(
  <StrictMode>
    <Shop />
  </StrictMode>,
);
