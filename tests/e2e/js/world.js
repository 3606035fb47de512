// A small model of the server with one room, behind a network and a clock that the test moves by hand.

import { createChat } from "../../../public/client/index.js";

export const HISTORY = 8;
const PAGE = 3;

const window = new EventTarget();
for (const method of ["addEventListener", "removeEventListener", "dispatchEvent"])
  globalThis[method] = window[method].bind(window);

export function stopTime(t) {
  t.mock.timers.enable({ apis: ["setTimeout", "Date"], now: 1e12 });
  const { now } = Date;
  performance.now = () => now.call(Date);
}

export async function start(t, type, prepare = () => {}, options = {}) {
  stopTime(t);
  const world = new World(t.mock.timers, type, options);
  t.after(() => world.close());
  prepare(world.server);
  world.room.subscribe(() => {});
  await world.pass(100);
  return world;
}

export const shown = ({ room }) =>
  room.getSnapshot().messages.map(({ text, status }) => `${text}: ${status}`);
export const asked = (world, name) => world.asked.filter(({ action }) => action === name);

export const settle = () => new Promise(setImmediate);

class Server {
  version = 0;
  bulk = 0;
  mark = 0;
  revision = 0;
  /** The mark of the last markRead, which sending does not move. */
  marked;
  theirMark;
  blocked = [];
  name = "Zoë";
  /** Further rooms of the inbox, which have no messages, by id. */
  others = new Map();
  /** Newest first. `all` also has those that were deleted or aged out. */
  held = [];
  all = [];
  events = [];
  #changedAt = new Map();

  constructor(type) {
    this.room = { id: "room", name: "room", type, createdAt: 1, userCount: 2, members: ["me", "them"] };
  }

  send(username, content, clientId, files) {
    const seq = ++this.version;
    const message = { id: `m${seq}`, username, content, clientId, seq, version: seq, timestamp: Date.now() };
    if (files) message.attachments = files.map((id) => ({ id }));
    if (seq % 3 === 0) message.mentions = ["me"];
    if (seq % 5 === 0 && this.room.type === "managed") message.mentionsEveryone = true;
    this.all.unshift(message);
    this.held.unshift(message);
    for (const { id } of this.held.splice(HISTORY)) this.#changedAt.set(id, seq);
    if (username === "me") this.mark = seq;
    else this.theirMark = seq;
    this.#tell("room-message", { message });
    return message;
  }

  edit(message) {
    Object.assign(message, { version: ++this.version, content: `edited ${this.version}` });
    message.mentions = this.version % 2 ? ["me"] : undefined;
    this.#tell("message-updated", { messageId: message.id, message: this.version % 4 ? message : undefined });
  }

  togglePin(message) {
    Object.assign(message, { version: ++this.version, pinned: message.pinned ? undefined : true });
    this.#tell("message-updated", { messageId: message.id, message: this.version % 4 ? message : undefined });
  }

  /** A channel's event says nothing of the hearer's role. */
  changeChannel(n) {
    const channel = { topic: `topic ${n}`, private: false, default: false, announcements: n % 2 === 0 };
    this.room = { ...this.room, channel, frozen: n === 7, role: n % 3 ? "member" : "moderator" };
    this.revision++;
    this.events.push(["room-updated", { room: { ...this.room, role: undefined } }]);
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

  toggleThird() {
    const members = this.room.members.length === 2 ? ["me", "them", "third"] : ["me", "them"];
    this.room = { ...this.room, members };
    this.revision++;
    this.events.push(["room-updated", { room: this.room }]);
  }

  toggleOther(n) {
    const room = { id: `other${n}`, name: "other", type: "private", createdAt: 2 + n, userCount: 0 };
    if (this.others.delete(room.id)) return this.events.push(["room-deleted", { roomId: room.id }]);
    this.others.set(room.id, room);
    return this.events.push(["room-created", { room }]);
  }

  theyRead() {
    this.theirMark = this.version;
    this.events.push(["room-read", { roomId: "room", username: "them", seq: this.version }]);
  }

  get shown() {
    return this.held.filter(({ username }) => !this.blocked.includes(username));
  }

  get unread() {
    return this.shown.filter(({ seq }) => seq > this.mark).length;
  }

  get reads() {
    const marks = { me: this.mark, them: this.theirMark };
    return Object.fromEntries(Object.entries(marks).filter(([, seq]) => seq));
  }

  get rows() {
    const { version, revision, mark: readSeq, unread } = this;
    const unreadMentions = this.shown.filter(
      (m) => m.seq > readSeq && (m.mentions || m.mentionsEveryone),
    ).length;
    const others = [...this.others.values()].sort((a, b) => a.createdAt - b.createdAt);
    return [
      { ...this.room, version, revision, readSeq, unread, unreadMentions, lastMessage: this.shown[0] },
      ...others.map((room) => ({ ...room, version: 0, revision: 0, readSeq: 0, unread: 0 })),
    ];
  }

  getConfig = () => ({
    access: "strict",
    pusher: {},
    limits: { history: HISTORY, groupMessageSeconds: 100 },
  });
  getRoom = () => ({ room: this.room, revision: this.revision });
  getBlocked = () => ({ users: this.blocked });
  getProfiles = ({ users }) => ({
    profiles: users.split(",").map((username) => ({ username, name: this.name })),
  });
  logoutCurrent = () => ({ success: true });
  getRooms = () => ({ rooms: [] });
  setTyping = () => ({ success: true });

  getInbox({ roomIds, offset = 0, limit = 100 }) {
    if (roomIds)
      return { rooms: this.rows.filter(({ id }) => roomIds.split(",").includes(id)), hasMore: false };
    const end = Number(offset) + Number(limit);
    return { rooms: this.rows.slice(offset, end), hasMore: end < this.rows.length };
  }

  checkInbox({ limit = Infinity, roomIds }) {
    const stamps = this.rows.map(({ id, version, revision }) => ({ id, version, revision }));
    stamps[0].marked = this.marked;
    const open = roomIds ? [{ ...stamps[0], reads: this.reads }] : [];
    return { rooms: stamps.slice(0, limit), hasMore: limit < stamps.length, open, blocked: this.blocked };
  }

  markRead({ seq }) {
    this.marked = this.mark = Math.max(this.mark, seq);
    this.events.push(["room-read", { roomId: "room", username: "me", seq: this.mark }]);
    return { readSeq: this.mark };
  }

  upload = () => ({});
  createUpload = ({ name }) => ({ id: name, url: "http://bucket.invalid/", headers: {} });
  getFiles = () => ({ urls: { "a.txt": `signed at ${Date.now()}` }, expiresAt: Date.now() + 3_600_000 });

  getMessage({ messageId }) {
    return { message: this.held.find(({ id }) => id === messageId) };
  }

  getPins = () => ({ messages: this.held.filter(({ pinned }) => pinned) });

  setPin({ messageId, on }) {
    const message = this.held.find(({ id }) => id === messageId);
    if (message && Boolean(message.pinned) !== on) this.togglePin(message);
    return { message };
  }

  sendMessage({ content, clientId, attachments }) {
    const earlier = this.all.find((message) => message.clientId === clientId);
    if (!earlier) return { message: this.send("me", content, clientId, attachments) };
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
    const { version, reads } = this;
    if (since < this.bulk || version - since > 12)
      return { ...this.getMessages({}), reset: true, deleted: [], reads };
    const deleted = [...this.#changedAt].filter(([, when]) => when > since).map(([id]) => id);
    return {
      version,
      reset: false,
      messages: this.held.filter((m) => m.version > since),
      deleted,
      reads,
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
  heard = [];
  /** By action, refusals to give before the real answer: [status, code, retryAfter]. */
  refusals = {};
  /** How far the device's clock is ahead of the server's. */
  clockError = 0;
  stored = new Map([["chat-rooms:session", '{"username":"me","token":"first"}']]);
  storage = {
    getItem: (key) => this.stored.get(key) ?? null,
    setItem: (key, value) => this.stored.set(key, value),
    removeItem: (key) => this.stored.delete(key),
  };
  #tabs = [];

  constructor(timers, type = "private", options = {}) {
    this.timers = timers;
    this.server = new Server(type);
    this.open(options);
  }

  /** As a reload would. */
  open(options) {
    this.chat?.close();
    this.chat = this.tab(options);
    this.room = this.chat.room("room");
  }

  tab(options) {
    const listeners = new Map();
    const chat = createChat({
      url: "http://chat.invalid/",
      fetch: (url, init) => this.#fetch(url, init),
      connect: (_, __, onStatus) => {
        onStatus(true);
        return {
          subscribe: (name, listener) => listeners.set(name, listener),
          unsubscribe: (name) => listeners.delete(name),
          close: () => listeners.clear(),
        };
      },
      storage: this.storage,
      ...options,
    });
    this.#tabs.push({ chat, listeners });
    return chat;
  }

  close() {
    for (const { chat } of this.#tabs) chat.close();
  }

  hear(name, data) {
    this.heard.push(data);
    for (const { listeners } of this.#tabs) listeners.get("private-chats-me")?.(name, structuredClone(data));
  }

  process(request) {
    const [status = 200, code, retryAfter] = request.answer
      ? []
      : (this.refusals[request.action]?.shift() ?? []);
    request.answer ??= {
      status,
      ok: status === 200,
      headers: new Headers({ "Retry-After": retryAfter ?? 0, "X-Time": Date.now() - this.clockError }),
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
    const { action = "upload", ...query } = Object.fromEntries(new URL(url).searchParams);
    const fields = typeof body === "string" ? JSON.parse(body) : query;
    this.asked.push({ action, fields, token: headers.get?.("Authorization"), time: Date.now() });
    return new Promise((resolve, reject) => {
      const request = { action, fields, resolve, reject };
      signal.onabort = () => this.finish(request, true);
      if (signal.aborted) reject(signal.reason);
      else this.requests.push(request);
    });
  }
}
