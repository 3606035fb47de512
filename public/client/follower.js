// Keeps one room's timeline in step with the server for as long as its scope is open.

import { MISSED } from "./hub.js";
import { refresher } from "./refresher.js";
import { advance, isChange, stepOf, UNLOADED, withOlder } from "./timeline.js";
import { Typing } from "./typing.js";

/** @import { ChatError } from "./http.js" */
/** @import { Context } from "./index.js" */
/** @import { Scope } from "./scope.js" */
/** @import { Step, Timeline } from "./timeline.js" */
/** @import { RoomState, Wire } from "./types.js" */

const PAGE_SIZE = "50";

export class Follower {
  /** @type {Wire.Room | null} */
  details = null;
  /** @type {Map<string, number> | undefined} Only where members share them. */
  reads;
  /** @type {ChatError | null} */
  error = null;
  typing = new Typing();
  #limits = { history: Infinity, groupMessageSeconds: Infinity };
  /** The newest version that an event has named since the last sync began. */
  #announced = 0;
  /** @type {{ steps: Step[], done: Promise<void> } | undefined} What has happened since a page was asked for. */
  #paging;
  #cancelExpiry = () => {};
  #context;
  #scope;
  #roomId;
  #onChange;
  #syncs;

  /** @param {Context} context @param {Scope} scope @param {string} roomId @param {Timeline} timeline @param {() => void} onChange */
  constructor(context, scope, roomId, timeline, onChange) {
    this.#context = context;
    this.#scope = scope;
    this.#roomId = roomId;
    this.timeline = timeline;
    this.#onChange = () => scope.isOpen && onChange();
    this.#syncs = refresher(
      scope,
      () => this.sync(),
      (error) => this.#fail(error),
      20,
    );
    context.hub.want(scope, `room-${roomId}`);
    context.hub.hear(scope, (event, data, channel) => this.#hear(event, data, channel));
  }

  /** @returns {RoomState["status"]} */
  get status() {
    return this.timeline !== UNLOADED ? "ready" : this.error?.isPassing === false ? "gone" : "loading";
  }

  /** Without a group's expired ones. */
  get messages() {
    const life = this.details?.type === "group" ? this.#limits.groupMessageSeconds * 1000 : Infinity;
    const alive = this.timeline.messages.filter(({ timestamp }) => timestamp + life > Date.now());
    this.#cancelExpiry();
    if (alive.length && life < Infinity) {
      this.#cancelExpiry = this.#scope.after(alive[0].timestamp + life - Date.now(), this.#onChange);
    }
    return alive;
  }

  async sync(since = this.timeline.version) {
    const { call, session, connected } = this.#context;
    const roomId = this.#roomId;
    this.#announced = 0;
    const [{ limits }, answer] = await Promise.all([
      connected(),
      call("syncRoom", { roomId, since: since < 0 ? undefined : since }),
      session.username && !this.details && this.#loadDetails(),
    ]);
    this.#limits = limits;
    this.error = null;
    if (answer.reads) this.reads ??= new Map();
    for (const [name, seq] of Object.entries(answer.reads ?? {})) this.#noteRead(name, seq);
    const isOvertaken = since <= answer.version && answer.version < this.timeline.version;
    if (!isOvertaken) this.#take(answer);
    if (this.#announced > this.timeline.version) this.#syncs.soon();
    this.#onChange();
  }

  loadOlder() {
    if (this.timeline.hasOlder)
      this.#paging ??= {
        steps: [],
        done: this.#fetchOlder().finally(() => {
          this.#paging = undefined;
        }),
      };
    return this.#paging?.done ?? Promise.resolve();
  }

  /** The page joins the timeline as that was when it was asked for, and what happened since is done again. */
  async #fetchOlder() {
    const base = this.timeline;
    if (!base.messages.length) return this.sync(-1);
    const query = { roomId: this.#roomId, before: base.messages[0].id, limit: PAGE_SIZE };
    const page = await this.#context.call("getMessages", query);
    if (this.timeline === UNLOADED) return;
    const steps = this.#paging?.steps ?? [];
    this.timeline = steps.reduce(
      (timeline, step) => advance(timeline, step, this.#limits.history),
      withOlder(base, page),
    );
    if ((page.version ?? 0) > this.timeline.version) this.#syncs.soon();
    this.#onChange();
  }

  async #loadDetails() {
    try {
      this.details = (await this.#context.call("getRoom", { roomId: this.#roomId })).room;
    } catch (error) {
      // In the default access mode, a private room can be read by those who may not inspect it.
      if (/** @type {ChatError} */ (error).code !== "not_a_member") throw error;
    }
  }

  /** @param {string} event @param {any} data @param {string} [channel] */
  #hear(event, data, channel) {
    const isOthers =
      channel === "chats-public" || (channel?.startsWith("room-") && channel !== `room-${this.#roomId}`);
    if (event === "rooms-updated" || (event === MISSED && !isOthers)) return this.#syncs.soon();
    if ((data?.roomId ?? data?.room?.id) !== this.#roomId) return;
    if (isChange(event)) this.#hearChange(event, data);
    else if (event === "room-read") this.#noteRead(data.username, data.seq);
    else if (event === "typing") this.#hearTyping(data.username, data.typing);
    else if (event === "room-deleted" || this.status === "gone") this.#syncs.soon();
    else if (data.room) this.details = data.room;
    this.#onChange();
  }

  /** @param {string} event @param {any} data */
  #hearChange(event, data) {
    const [step, { version }] = [stepOf(event, data), this.timeline];
    if (data.version <= version) return;
    if (event === "room-message") this.#hearTyping(data.message.username, false);
    this.#announced = Math.max(this.#announced, data.version ?? 0);
    if (!step || version < 0 || data.version !== version + 1) return this.#syncs.soon();
    this.#take(step);
    this.#syncs.postpone();
  }

  /** @param {string} name @param {boolean} isTyping */
  #hearTyping(name, isTyping) {
    if (name !== this.#context.session.username)
      this.typing.hear(this.#scope, name, isTyping, this.#onChange);
  }

  /** @param {Step} step */
  #take(step) {
    this.#paging?.steps.push(step);
    this.timeline = advance(this.timeline, step, this.#limits.history);
    // Sending marks a room read. Ryo's answers do not, so for that name only a sync can tell.
    for (const { username, seq = 0 } of step.messages) if (username !== "ryo") this.#noteRead(username, seq);
  }

  /** @param {string} name @param {number} seq */
  #noteRead(name, seq) {
    if (seq > (this.reads?.get(name) ?? 0)) this.reads?.set(name, seq);
  }

  /** @param {ChatError} error */
  #fail(error) {
    this.error = error;
    if (!error.isPassing) [this.timeline, this.details, this.reads] = [UNLOADED, null, undefined];
    this.#onChange();
  }
}
