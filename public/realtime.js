// This is a small client for Pusher's protocol 7 that reconnects by itself. It has no dependencies, so it can be
// copied into another app. pusher-js does the same job and takes the same options.

/**
 * @typedef {{ key: string, cluster: string, forceTLS: boolean, wsHost?: string, wsPort?: number, wsPath?: string }} Options
 * @typedef {(event: string, data: any) => void} Listener
 * @typedef {{ listener: Listener, isLive: boolean, failures: number, timer?: number }} Channel
 */

/** Events are not replayed, so fetch what was missed whenever a listener gets this one. */
export const SUBSCRIBED = "pusher_internal:subscription_succeeded";
const REFUSED = "pusher:subscription_error";

const QUIET_MS = 30_000;
const PONG_MS = 10_000;
// A connection that is dropped right after its handshake must not reset the backoff.
const STABLE_MS = 60_000;
const LONGEST_BACKOFF_MS = 30_000;

/** @param {number} failures @returns at least a second */
const backoff = (failures) => Math.min(1000 * 2 ** failures, LONGEST_BACKOFF_MS) * (1 + Math.random() / 2);

export class Realtime {
  /** @type {Map<string, Channel>} */
  #channels = new Map();
  /** @type {WebSocket | undefined} */
  #socket;
  #socketId = "";
  #connectedAt = 0;
  #failures = 0;
  #isWaiting = false;
  /** This is the code of a `pusher:error`, for servers that then close without one. */
  #announcedCode = 0;
  #timer = 0;

  /**
   * @param {Options} options `pusher` from getConfig
   * @param {(socketId: string, channel: string) => Promise<{ auth: string }>} authorize calls pusherAuth
   * @param {(connected: boolean, isFinal?: boolean) => void} onStatus final if the server forbids reconnecting
   */
  constructor(options, authorize, onStatus) {
    const host = options.wsHost ? `${options.wsHost}:${options.wsPort}` : `ws-${options.cluster}.pusher.com`;
    this.url = `${options.forceTLS ? "wss" : "ws"}://${host}${options.wsPath ?? ""}/app/${options.key}?protocol=7`;
    this.authorize = authorize;
    this.onStatus = onStatus;
    this.#connect();
  }

  /** @param {string} name @param {Listener} listener replaces the channel's earlier one */
  subscribe(name, listener) {
    const known = this.#channels.get(name);
    this.#channels.set(name, Object.assign(known ?? { isLive: false, failures: 0 }, { listener }));
    if (!known) this.#join(name);
  }

  /** @param {string} name */
  unsubscribe(name) {
    clearTimeout(this.#channels.get(name)?.timer);
    if (this.#channels.delete(name)) this.#send("pusher:unsubscribe", { channel: name });
  }

  /** Cuts the wait for the next attempt short. Call it when the server is known to be back. */
  retry() {
    if (this.#isWaiting) this.#connect();
  }

  /** Leaves no socket and no timer. */
  close() {
    this.#isWaiting = false;
    if (this.#socket) {
      this.#socket.onmessage = this.#socket.onclose = null;
      this.#socket.close();
    }
    this.#socketId = "";
    clearTimeout(this.#timer);
    for (const channel of this.#channels.values()) {
      clearTimeout(channel.timer);
      channel.isLive = false;
    }
  }

  #connect() {
    this.#isWaiting = false;
    this.#announcedCode = 0;
    this.#socket = new WebSocket(this.url);
    this.#socket.onmessage = (frame) => this.#receive(JSON.parse(frame.data));
    this.#socket.onclose = ({ code }) => this.#reconnect(code >= 4000 ? code : this.#announcedCode);
    this.#after(PONG_MS, () => this.#reconnect());
  }

  /** Pusher's close codes 40xx forbid reconnecting, 41xx ask for a wait, and 42xx ask to reconnect at once. */
  #reconnect(code = 0) {
    if (this.#socketId && Date.now() - this.#connectedAt > STABLE_MS) this.#failures = 0;
    this.close();
    const family = Math.floor(code / 100);
    if (family !== 40) {
      this.#after(family === 42 && !this.#failures ? 0 : backoff(this.#failures), () => this.#connect());
      this.#failures++;
      this.#isWaiting = true;
    }
    this.onStatus(false, family === 40);
  }

  /** @param {{ event: string, channel?: string, data?: any }} frame */
  #receive({ event, channel: name = "", data }) {
    // A socket that dies in a tunnel or in sleep never closes, so silence has to be tested.
    this.#after(QUIET_MS, () => {
      this.#send("pusher:ping", {});
      this.#after(PONG_MS, () => this.#reconnect());
    });
    const payload = data && typeof data === "string" ? JSON.parse(data) : data;
    const channel = this.#channels.get(name);
    this.#announcedCode = event === "pusher:error" ? (payload?.code ?? 0) : 0;
    if (event === "pusher:connection_established") {
      this.#socketId = payload.socket_id;
      this.#connectedAt = Date.now();
      for (const wanted of this.#channels.keys()) this.#join(wanted);
      this.onStatus(true);
    } else if (event === "pusher:ping") {
      this.#send("pusher:pong", {});
    } else if (event === "pusher:error") {
      // The error names no channel, so it may be the refusal of any that is still waiting.
      for (const [waiting, { isLive }] of this.#channels) if (!isLive) this.#retry(waiting, payload);
    } else if (event === REFUSED) {
      this.#retry(name, payload);
    } else if (channel) {
      if (event === SUBSCRIBED) {
        clearTimeout(channel.timer);
        Object.assign(channel, { isLive: true, failures: 0 });
      }
      channel.listener(event, payload);
    }
  }

  /** @param {string} name */
  async #join(name) {
    const [socketId, channel] = [this.#socketId, this.#channels.get(name)];
    const isWanted = () => socketId && socketId === this.#socketId && channel === this.#channels.get(name);
    if (!isWanted()) return;
    try {
      const signature = name.startsWith("private-") ? await this.authorize(socketId, name) : {};
      if (isWanted()) this.#send("pusher:subscribe", { channel: name, ...signature });
    } catch (error) {
      if (isWanted()) this.#retry(name, error);
    }
  }

  /** @param {string} name @param {unknown} error */
  #retry(name, error) {
    const channel = this.#channels.get(name);
    if (!channel) return;
    clearTimeout(channel.timer);
    channel.timer = setTimeout(() => this.#join(name), backoff(channel.failures++));
    channel.listener(REFUSED, error);
  }

  /** @param {string} event @param {object} data */
  #send(event, data) {
    const isClosing = Number(this.#socket?.readyState) > 1;
    if (this.#socketId && !isClosing) this.#socket?.send(JSON.stringify({ event, data }));
  }

  /** @param {number} ms @param {() => void} step replaces whatever was due next */
  #after(ms, step) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(step, ms);
  }
}
