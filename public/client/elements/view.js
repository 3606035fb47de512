// A view holds what the parts of one open <chat-room> share.

import { fill, h } from "./dom.js";
import { watchProfiles } from "./people.js";

/** @import { Scope } from "../base/scope.js" */
/** @import { Chat, Room, SentMessage, Wire } from "../types.js" */
/** @import { ChatRoom } from "./chat-room.js" */
/** @import { Feature } from "./types.js" */
/** @import { Words } from "./words.js" */

const NOTICE_MS = 6000;
const LOOK_AGAIN_MS = 5000;

/** Maps each reason why nobody is signed in to its string. */
export const ENDINGS = /** @type {const} */ ({
  none: "signedOut",
  banned: "banned",
  "password-reset": "passwordReset",
  "account-deleted": "accountDeleted",
  "logged-out": "loggedOut",
  expired: "expired",
});

/** Says why signing in would not help, if it would not. @param {Chat} chat */
export function lockedOut(chat) {
  const { ended } = chat.session.getSnapshot();
  return ended === "banned" || ended === "account-deleted" ? ENDINGS[ended] : undefined;
}

/** A private room keeps the name that lists its first members, so one person's notes do not count. @param {Wire.Room} room */
const isDeserted = ({ type, name, members }) =>
  type === "private" && members?.length === 1 && name.includes(", @");

export class View {
  /** @type {Required<Wire.Config> | undefined} */
  config;
  /** @type {Wire.Actions["getRoomMembers"]["answer"] | undefined} */
  membership;
  notice = h("p", "notice", { role: "status" });
  /** @type {Wire.Room | null | undefined} */
  #membershipOf;
  #clearNotice = () => {};
  /** @type {Set<string>} */
  #lookingUp = new Set();

  /**
   * @param {ChatRoom} host @param {HTMLElement} root @param {Chat} chat @param {Room} room @param {Scope} scope
   * @param {Words} words @param {() => void} redraw
   */
  constructor(host, root, chat, room, scope, words, redraw) {
    this.host = host;
    this.root = root;
    this.chat = chat;
    this.room = room;
    this.scope = scope;
    this.words = words;
    this.t = words.t;
    this.redraw = redraw;
    this.me = chat.session.getSnapshot().username;
    this.profileOf = watchProfiles(chat, scope, redraw);
    /** This is false in a self-destructing room too, where messages can only be sent. */
    this.hasAccount = Boolean(this.me) && "react" in room;
  }

  get state() {
    return this.room.getSnapshot();
  }

  /** The inbox has a room's name and rules too, for when the server cannot be reached. */
  get details() {
    const { details, status } = this.state;
    const isListed = (/** @type {{ id: string }} */ { id }) => id === this.room.id && status === "loading";
    return details ?? this.chat.inbox?.getSnapshot().rooms.find(isListed);
  }

  /**
   * Gives a message as it is now, loaded or not. It is null if it has gone, and undefined until that is known.
   * @param {string} id @param {boolean} mayBeNewer than those that are loaded
   */
  messageOf(id, mayBeNewer = false) {
    const { messages, lookedUp, hasOlder, status } = this.state;
    const found = messages.findLast((each) => each.id === id) ?? lookedUp[id];
    if (found !== undefined || status !== "ready")
      return /** @type {SentMessage | null | undefined} */ (found);
    if (!hasOlder && !mayBeNewer) return null;
    if (!this.#lookingUp.has(id) && this.#lookingUp.add(id)) this.#lookUp(id);
    return undefined;
  }

  /** @param {string} id */
  async #lookUp(id) {
    await this.room.message(id).catch(() => this.scope.wait(LOOK_AGAIN_MS));
    this.#lookingUp.delete(id);
    this.redraw();
  }

  /** Names the string that says why this user cannot write here, if they cannot. */
  get obstacle() {
    const [{ details }, { status }] = [this, this.state];
    if (!this.me) return ENDINGS[this.chat.session.getSnapshot().ended ?? "none"];
    if (details?.frozen) return details.channel ? "archived" : "frozen";
    if (details?.channel?.announcements && details.role === "member") return "announcements";
    if (details && isDeserted(details) && this.config?.access !== "syaos") return "deserted";
    return details?.role === "reader" || (status === "ready" && this.hasAccount && !details)
      ? "readOnly"
      : undefined;
  }

  get isAdmin() {
    return this.hasAccount && (this.me === this.config?.admin || Boolean(this.profileOf(`${this.me}`).admin));
  }

  get mayModerate() {
    const { details } = this.state;
    const isOpenChannel = details?.channel?.private === false;
    if (details?.type === "managed")
      return (details.role === "moderator" || (isOpenChannel && this.isAdmin)) && !details.frozen;
    return this.isAdmin || (this.hasAccount && this.membership?.creator === this.me);
  }

  get hasPins() {
    const { channel, direct, type } = this.details ?? {};
    return this.hasAccount && this.shows("pins") && Boolean(channel || direct || type === "private");
  }

  /** @param {Feature} feature */
  shows(feature) {
    return this.host.shows(feature);
  }

  /** Says whether the server lets users do this. It is false until that is known. @param {"edit" | "unsend" | "block" | "react" | "files"} deed */
  allows(deed) {
    return Boolean(this.config && !this.config.features.forbidden?.includes(deed));
  }

  /** Gives a managed room's roles, or nothing until they are known. They are fetched again when the room has changed. */
  get roles() {
    const { details } = this.state;
    if (details?.type !== "managed") return {};
    if (this.#membershipOf !== details) this.loadMembership();
    return this.membership?.roles;
  }

  async loadMembership() {
    this.#membershipOf = this.state.details;
    try {
      this.membership = await this.chat.call("getRoomMembers", { roomId: this.room.id });
    } catch {
      await this.scope.wait(NOTICE_MS);
      this.#membershipOf = undefined;
    }
    this.redraw();
  }

  /** Shows a line above the composer, which goes by itself. @param {string} text */
  say(text) {
    this.#clearNotice();
    fill(this.notice, text);
    this.#clearNotice = this.scope.after(NOTICE_MS, () => fill(this.notice));
  }

  /** @param {() => unknown} work @returns {Promise<boolean>} whether it worked. If not, the user has been told why */
  async attempt(work) {
    try {
      await work();
      return true;
    } catch (error) {
      this.say(this.words.error(error));
      return false;
    }
  }
}
