// A small model of the server with one room, behind a network and a clock that the test moves by hand.

import { createChat } from "../../../public/client/index.js";

export const HISTORY = 8;
const PAGE = 3;

export const settle = () => new Promise(setImmediate);

class Server {
  version = 0;
  bulk = 0;
  mark = 0;
  /** Newest first. `all` also has those that were deleted or aged out. */
  held = [];
  all = [];
  events = [];
  #changedAt = new Map();

  constructor(type) {
    this.room = { id: "room", name: "room", type, createdAt: 1, userCount: 2 };
  }

  send(username, content, clientId) {
    const seq = ++this.version;
    const message = { id: `m${seq}`, username, content, clientId, seq, version: seq, timestamp: Date.now() };
    this.all.unshift(message);
    this.held.unshift(message);
    for (const { id } of this.held.splice(HISTORY)) this.#changedAt.set(id, seq);
    if (username === "me") this.mark = seq;
    this.#tell("room-message", { message });
    return message;
  }

  edit(message) {
    Object.assign(message, { version: ++this.version, content: `edited ${this.version}` });
    this.#tell("message-updated", { messageId: message.id, message: this.version % 4 ? message : undefined });
  }

  remove(message) {
    this.held = this.held.filter((other) => other !== message);
    this.#changedAt.set(message.id, ++this.version);
    this.#tell("message-deleted", { messageId: message.id });
  }

  clear() {
    this.held = [];
    this.bulk = ++this.version;
  }

  get unread() {
    return this.held.filter(({ seq }) => seq > this.mark).length;
  }

  getConfig = () => ({
    access: "strict",
    pusher: {},
    limits: { history: HISTORY, groupMessageSeconds: 100 },
  });
  getRoom = () => ({ room: this.room });
  getRooms = () => ({ rooms: [] });
  setTyping = () => ({ success: true });

  getInbox() {
    const { version, mark: readSeq, unread } = this;
    return { rooms: [{ ...this.room, version, readSeq, unread, lastMessage: this.held[0] }], hasMore: false };
  }

  markRead({ seq }) {
    this.mark = Math.max(this.mark, seq);
    return { readSeq: this.mark };
  }

  sendMessage({ content, clientId }) {
    const earlier = this.all.find((message) => message.clientId === clientId);
    if (!earlier) return { message: this.send("me", content, clientId) };
    return {
      message: this.held.includes(earlier) ? earlier : { ...earlier, version: earlier.seq, content: "" },
    };
  }

  getMessages({ before = "mInfinity", limit }) {
    const older = this.held.filter(({ seq }) => seq < Number(before.slice(1)));
    const most = limit === "100" ? 100 : PAGE;
    return { messages: older.slice(0, most), hasMore: older.length > most, version: this.version };
  }

  syncRoom({ since = -1 }) {
    const { version } = this;
    if (since < this.bulk || version - since > 12)
      return { ...this.getMessages({}), reset: true, deleted: [] };
    const deleted = [...this.#changedAt].filter(([, when]) => when > since).map(([id]) => id);
    return {
      version,
      reset: false,
      messages: this.held.filter((m) => m.version > since),
      deleted,
      hasMore: false,
    };
  }

  #tell(name, data) {
    this.events.push([name, structuredClone({ roomId: "room", version: this.version, ...data })]);
  }
}

export class World {
  /** Requests on their way, each with its answer once the server has seen it. */
  requests = [];
  asked = [];
  /** By action, refusals to give before the real answer: [status, code, retryAfter]. */
  refusals = {};
  #listeners = new Map();
  #stored = new Map([["chat-rooms:session", '{"username":"me","token":"first"}']]);

  constructor(timers, type = "private") {
    this.timers = timers;
    this.server = new Server(type);
    this.open();
  }

  /** As a reload would. */
  open() {
    this.chat?.close();
    const [stored, listeners] = [this.#stored, this.#listeners];
    this.chat = createChat({
      url: "http://chat.invalid/",
      fetch: (url, init) => this.#fetch(url, init),
      connect: () => ({
        subscribe: (name, listener) => listeners.set(name, listener),
        unsubscribe: (name) => listeners.delete(name),
        close: () => listeners.clear(),
      }),
      storage: {
        getItem: (key) => stored.get(key) ?? null,
        setItem: (key, value) => stored.set(key, value),
        removeItem: (key) => stored.delete(key),
      },
    });
    this.room = this.chat.room("room");
  }

  hear(name, data) {
    this.#listeners.get("private-chats-me")?.(name, structuredClone(data));
  }

  process(request) {
    const [status = 200, code, retryAfter] = request.answer
      ? []
      : (this.refusals[request.action]?.shift() ?? []);
    request.answer ??= {
      status,
      ok: status === 200,
      headers: new Headers({ "Retry-After": retryAfter ?? 0 }),
      body: structuredClone(code ? { error: code, code } : this.server[request.action](request.fields)),
    };
  }

  finish(request, isLost = false) {
    this.requests = this.requests.filter((other) => other !== request);
    if (isLost) return request.reject(new TypeError("offline"));
    this.process(request);
    request.resolve({ ...request.answer, json: async () => request.answer.body });
  }

  /** Lets time pass, with every request answered but those that `holds` picks. */
  async pass(ms, holds = () => false) {
    for (let passed = 0, step = 50; passed < ms; passed += step, step = passed < 2000 ? 50 : 1000) {
      this.timers.tick(step);
      for (await settle(); this.requests.some((request) => !holds(request)); await settle()) {
        this.finish(this.requests.find((request) => !holds(request)));
      }
    }
  }

  #fetch(url, { body, headers, signal }) {
    const { action, ...query } = Object.fromEntries(new URL(url).searchParams);
    const fields = body ? JSON.parse(body) : query;
    this.asked.push({ action, fields, token: headers.get("Authorization"), time: Date.now() });
    return new Promise((resolve, reject) => {
      const request = { action, fields, resolve, reject };
      signal.onabort = () => this.finish(request, true);
      if (signal.aborted) reject(signal.reason);
      else this.requests.push(request);
    });
  }
}
