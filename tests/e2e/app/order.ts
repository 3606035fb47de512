// A backend runs a room, and the browser client follows it.

import { createChat } from "chat-rooms-client";
import { createServer } from "chat-rooms-client/server";
import Pusher from "pusher-js";
import { until } from "./until.js";

declare const process: { argv: string[] };

const [url, key] = process.argv.slice(2);
const [server, chat] = [createServer({ url, key }), createChat({ url, Pusher })];
await chat.signIn({ getJwt: () => server.token(7) });
const room = chat.room("order-123");
await until(room, ({ status }) => status === "gone");

await server.putUsers([{ id: "zoe", name: "Zoë Müller" }]);
await server.putRoom(room.id, { members: [{ id: "zoe" }, { id: 7, role: "reader" }] });
await server.send(room.id, "Shipped", { data: { parcel: 1 } });
await server.send(room.id, "Thanks", { as: "zoe" });
const { messages } = await until(room, ({ messages }) => messages[1]?.author.name);
console.log(JSON.stringify(messages.map(({ author, system, data }) => [author.name, system, data])));

await server.putRoom(room.id, { members: [{ id: 7, role: "member" }] });
await until(chat.inbox, ({ rooms }) => rooms[0]?.role === "member" && rooms[0].unread === 2);
await until(room, ({ details }) => details?.role === "member");
await server.putRoom(room.id, { frozen: true });
await until(room, ({ details }) => details?.frozen);
await server.putRoom(room.id, { remove: [{ id: 7 }] });
await until(room, ({ status }) => status === "gone");
await until(chat.inbox, ({ rooms }) => rooms.length === 0);
chat.close();
