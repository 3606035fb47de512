// Keeps one room's timeline in step with the server for as long as its scope is open.

import { hasCode } from "../base/http.js";
import { refresher } from "../base/refresher.js";
import { fileLinks } from "./file-links.js";
import { isPartOf, isPublic, needsFetch } from "./inbox-rows.js";
import { LookedUp } from "./lookup.js";
import { mayChangePins } from "./pins.js";
import { Streams } from "./streams.js";
import { advance, historyOf, isChange, lifeOf, marksRead, stepOf, UNLOADED, withOlder } from "./timeline.js";
import { Typing } from "./typing.js";

/** @import { ChatError } from "../base/http.js" */
/** @import { Context } from "../index.js" */
/** @import { Scope } from "../base/scope.js" */
/** @import { Step } from "./timeline.js" */
/** @import { RoomState, Wire } from "../types.js" */

const PAGE_SIZE = 50;

export class Follower {
  /** @type {Wire.Room | null} */
  details = null;
  /** @type {Map<string, number> | undefined} Maps each member to their read mark, in a room whose members share them. */
  reads;
  /** @type {ChatError | null} */
  error = null;
  typing = new Typing();
  streams = new Streams();
  lookedUp = new LookedUp();
  /** This is the version of the last step that may have changed the pins, or -1 once the room has gone. */
  pinsChangedAt = 0;
  #limits = { history: Infinity, groupMessageSeconds: Infinity };
  /** This is the newest version that an event has named since the last sync began. */
  #announced = 0;
  /** @type {{ steps: Step[], done: Promise<void> } | undefined} This records what has happened since a page was asked for. */
  #paging;
  /** @type {number | undefined} This is the revision of `details`, if they are known to be the server's. */
  #revision;
  #wantsDetails = true;
  #isListening = false;
  #cancelExpiry = () => {};
  #context;
  #scope;
  #onChange;
  #syncSoon;

  /**
   * @param {Context} context @param {Scope} scope @param {string} roomId @param {() => void} onChange
   * @param {Follower} [earlier] what it held is shown until the server answers
   */
  constructor(context, scope, roomId, onChange, earlier) {
    this.#context = context;
    this.#scope = scope;
    this.roomId = roomId;
    this.timeline = earlier?.timeline ?? UNLOADED;
    this.details = earlier?.details ?? null;
    this.streams.endWith(this.timeline.messages);
    this.#onChange = () => scope.isOpen && onChange();
    this.#syncSoon = refresher(
      scope,
      () => this.sync(),
      (error) => this.#fail(error),
      20,
    );
    this.linksOf = fileLinks(context, scope, roomId, this.#onChange);
    this.#syncSoon(0);
    context.hub.hear(scope, (event, data) => this.#hear(event, data));
    context.checker.watch(scope, this);
    for (const live of [context.blocked.store, context.profiles])
      scope.add(live.subscribe(() => this.#isListening && this.#onChange()));
  }

  /** @returns {RoomState["status"]} */
  get status() {
    return this.timeline !== UNLOADED ? "ready" : this.error?.isPassing === false ? "gone" : "loading";
  }

  /** Gives the messages that have not expired. */
  get messages() {
    const life = lifeOf(this.details, this.#limits);
    const { clock } = this.#context;
    const { now } = clock;
    const alive = this.timeline.messages.filter(({ timestamp }) => timestamp + life > now);
    this.#cancelExpiry();
    if (alive.length && life < Infinity)
      this.#cancelExpiry = clock.at(this.#scope, alive[0].timestamp + life, this.#onChange);
    return alive;
  }

  async sync(since = this.timeline.version) {
    const { call, session, connected } = this.#context;
    const takeReads = this.#prepareReads();
    this.#announced = 0;
    const [{ limits, access }, answer] = await Promise.all([
      connected(),
      call("syncRoom", { roomId: this.roomId, since: since < 0 ? undefined : since }),
      session.username && this.#wantsDetails && this.#loadDetails(),
    ]);
    this.#limits = limits;
    this.error = null;
    this.#listen(access);
    takeReads(answer.reads);
    const isOvertaken = since <= answer.version && answer.version < this.timeline.version;
    if (!isOvertaken) this.#take(answer);
    if (this.#announced > this.timeline.version) this.#syncSoon();
    this.#onChange();
  }

  /** The checker calls this, and then calls the result with its answer. */
  beforeCheck() {
    const takeReads = this.#prepareReads();
    return (/** @type {Wire.InboxCheck | null} */ answer) => {
      const stamp = answer?.open.find(({ id }) => id === this.roomId);
      if (answer && !stamp && this.status === "gone") return;
      this.#wantsDetails ||= !stamp || (stamp.revision !== this.#revision && Boolean(this.details));
      if (this.#wantsDetails || this.error || stamp?.version !== this.timeline.version) this.#syncSoon();
      takeReads(stamp?.reads);
      this.#onChange();
    };
  }

  loadOlder(limit = PAGE_SIZE) {
    if (this.timeline.hasOlder)
      this.#paging ??= {
        steps: [],
        done: this.#fetchOlder(limit).finally(() => {
          this.#paging = undefined;
        }),
      };
    return this.#paging?.done ?? Promise.resolve();
  }

  /** The page joins the timeline as that was when it was asked for, and what happened since is done again. @param {number} limit */
  async #fetchOlder(limit) {
    const base = this.timeline;
    if (!base.messages.length) return this.sync(-1);
    const query = { roomId: this.roomId, before: base.messages[0].id, limit };
    const page = await this.#context.call("getMessages", query);
    if (this.timeline === UNLOADED) return;
    const steps = this.#paging?.steps ?? [];
    this.timeline = steps.reduce(
      (timeline, step) => advance(timeline, step, historyOf(this.details, this.#limits)),
      withOlder(base, page),
    );
    if ((page.version ?? 0) > this.timeline.version) this.#syncSoon();
    this.#onChange();
  }

  async #loadDetails() {
    this.#wantsDetails = false;
    try {
      const { room, revision } = await this.#context.call("getRoom", { roomId: this.roomId });
      [this.details, this.#revision] = [room, revision];
    } catch (error) {
      this.#wantsDetails = !hasCode(error, "not_a_member");
      if (this.#wantsDetails) throw error;
      this.details = null; // With CHAT_ACCESS=syaos, a stranger may read a private room but not its details.
    }
  }

  /** Unless the access mode is syaos, only a public room's messages go to the room's own channel. @param {string} access */
  #listen(access) {
    if (!this.#isListening && (access === "syaos" || !this.details || isPublic(this.details)))
      this.#context.hub.want(this.#scope, `room-${this.roomId}`);
    this.#isListening = true;
  }

  /** Returns a function that takes the server's marks. A mark that an event moves meanwhile is newer, and stays. */
  #prepareReads() {
    const before = new Map(this.reads);
    return (/** @type {Record<string, number> | undefined} */ marks) => {
      if (!marks) return;
      this.reads ??= new Map();
      for (const [name, seq] of before) if (this.reads.get(name) === seq) this.reads.delete(name);
      for (const [name, seq] of Object.entries(marks)) this.#raiseReadMark(name, seq);
    };
  }

  /** @param {string} event @param {any} data */
  #hear(event, data) {
    if ((data?.roomId ?? data?.room?.id) !== this.roomId) return;
    if (isChange(event)) this.#hearChange(event, data);
    else if (event === "room-read") this.#raiseReadMark(data.username, data.seq);
    else if (event === "message-streaming")
      this.streams.hear(this.#scope, data, this.#context.clock.now, this.#onChange);
    else if (event === "typing") this.#hearTyping(data.username, data.typing);
    else if (event === "room-deleted" || this.status === "gone") this.#refetch();
    else if (data.room) this.#hearDetails(data.room);
    this.#onChange();
  }

  #refetch() {
    this.#wantsDetails = true;
    this.#syncSoon();
  }

  /** The event may be late, so the next check fetches the details again. @param {Wire.Room} room */
  #hearDetails(room) {
    if (needsFetch(room)) return this.#refetch();
    if (isPartOf(room, this.details)) return;
    [this.details, this.#revision] = [{ ...this.details, ...room }, undefined];
    if (room.type !== "private") return;
    for (const name of this.reads?.keys() ?? []) if (!room.members?.includes(name)) this.reads?.delete(name);
  }

  /** @param {string} event @param {any} data */
  #hearChange(event, data) {
    const [step, { version }] = [stepOf(event, data), this.timeline];
    if (data.version <= version) return;
    if (event === "room-message") this.#hearTyping(data.message.username, false);
    this.#announced = Math.max(this.#announced, data.version ?? 0);
    if (!step || version < 0 || data.version !== version + 1) return this.#syncSoon();
    this.#take(step);
  }

  /** @param {string} name @param {boolean} isTyping */
  #hearTyping(name, isTyping) {
    if (name !== this.#context.session.username)
      this.typing.hear(this.#scope, name, isTyping, this.#onChange);
  }

  /** @param {Step} step */
  #take(step) {
    this.#paging?.steps.push(step);
    this.streams.endWith(step.messages);
    this.lookedUp.take(step);
    const history = historyOf(this.details, this.#limits);
    this.timeline = advance(this.timeline, step, history);
    if (mayChangePins(step, history)) this.pinsChangedAt = step.version;
    // The server gives a mark of 0 for someone whose reading it does not share.
    for (const message of step.messages)
      if (this.reads?.get(message.username) !== 0)
        this.#raiseReadMark(
          message.username,
          marksRead(message) ? (message.seq ?? 0) : message.seenSeq || -1,
        );
  }

  /** @param {string} name @param {number} seq */
  #raiseReadMark(name, seq) {
    if (seq > (this.reads?.get(name) ?? -1)) this.reads?.set(name, seq);
  }

  /** @param {ChatError} error */
  #fail(error) {
    this.error = error;
    this.#wantsDetails ||= this.#revision === undefined; // The request for them may still be out, and fail too.
    if (!error.isPassing) {
      [this.timeline, this.details, this.reads, this.#wantsDetails] = [UNLOADED, null, undefined, true];
      this.lookedUp.messages.clear();
      this.pinsChangedAt = -1;
    }
    this.#onChange();
  }
}
