// Two people with the real client and pusher-js. One sends until stdin ends, and the other listens.
// It exits with 0 once both show every message that was sent, once and in order.

import Pusher from "pusher-js";
import { createChat } from "../../../public/client/index.js";

const [writer, reader] = await Promise.all(
  JSON.parse(process.argv[2]).map(async ([url, jwt]) => {
    const chat = createChat({ url: `${url}/api/chat-rooms`, Pusher });
    await chat.signIn({ getJwt: () => jwt });
    chat.room("order-1").subscribe(() => {});
    return chat.room("order-1");
  }),
);
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
process.stdin.resume();

const sent = [];
while (!process.stdin.readableEnded) {
  sent.push(`message ${sent.length}`);
  if (!(await writer.send(sent.at(-1)))) throw new Error(`${sent.at(-1)} was refused`);
  console.log(sent.length);
  await pause(100);
}
for (const room of [writer, reader]) {
  const shown = () => room.getSnapshot().messages.flatMap(({ text, system }) => (system ? [] : text));
  while (`${shown()}` !== `${sent}`) {
    await room.loadOlder().catch(() => {});
    await pause(100);
  }
}
process.exit(0);
