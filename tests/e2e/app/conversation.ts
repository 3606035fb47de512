// Two people, through the packed client and the real pusher-js. It must end by itself once both have closed.

import { type Chat, ChatError, createChat } from "chat-rooms-client";
import Pusher from "pusher-js";
import { until } from "./until.js";

declare const process: { argv: string[] };

async function person(username: string): Promise<Chat> {
  const chat = createChat({ url: process.argv[2], Pusher });
  await chat.signUp({ username, password: "correct horse" });
  const listening = new Promise((resolve) =>
    chat.listen(`private-chats-${username}`, (event) => event.endsWith("succeeded") && resolve(null)),
  );
  await Promise.all([listening, until(chat.inbox, ({ status }) => status === "ready")]);
  return chat;
}

const [alice, bob] = [await person("alice"), await person("bob")];
const { id } = (await alice.call("createRoom", { type: "private", members: ["bob"], distinct: true })).room;
const [hers, his] = [alice.room(id), bob.room(id)];
await until(hers, ({ status }) => status === "ready");

for (const text of ["<b>one</b>", "two", "two"]) hers.send(text);
await until(bob.inbox, ({ rooms }) => rooms[0]?.unread === 3);
const [first, second] = (await until(his, ({ messages }) => messages.length === 3)).messages.map(
  ({ id }) => `${id}`,
);
await his.markRead();
await until(bob.inbox, ({ rooms }) => rooms[0]?.unread === 0);
await until(hers, ({ reads }) => reads.bob === 3);
his.setTyping();
await until(hers, ({ typing }) => typing.includes("bob"));

await his.react(first, "👍");
await hers.unsend(second);
await his.send("a reply", { replyTo: first });
await hers.edit(first, "<i>one</i>");
for (const room of [hers, his]) {
  const { messages } = await until(room, ({ messages }) => messages[0]?.editedAt);
  console.log(
    JSON.stringify(messages.map(({ text, reactions, replyTo }) => [text, reactions, replyTo === first])),
  );
}

console.log(await his.edit(first, "not his").catch((error) => error instanceof ChatError && error.code));
await bob.call("logoutAllDevices");
console.log((await until(bob.session, ({ ended }) => ended)).ended);
alice.close();
bob.close();

export function misuses(chat: Chat) {
  // @ts-expect-error a required field is missing
  chat.call("getRoom");
  // @ts-expect-error there is no such action
  chat.call("getRoomz");
  // @ts-expect-error the answer has no such field
  chat.call("getRooms").then(({ room }) => room);
}
