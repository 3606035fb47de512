import type * as Wire from "./wire.js";

export type { Wire };

/** Without `push`, it opens nothing until something is called or subscribed to. */
export function createChat(options: Options): Chat;

export interface Options {
  /** This is the address of the API, such as `https://example.com/api/chat-rooms`. */
  url: string | URL;
  /** Pass what `import Pusher from "pusher-js"` gives. */
  Pusher?: PusherClass | { default: PusherClass } | { Pusher: PusherClass };
  /** Give this in place of `Pusher` to use another socket client. */
  connect?: Connect;
  /**
   * Keeps the token, drafts and unsent messages: `localStorage`, for one. It must be synchronous. Without it,
   * the token is not kept, drafts go in `sessionStorage`, and unsent messages in `localStorage`.
   */
  storage?: Pick<Storage, "getItem" | "setItem" | "removeItem">;
  /** The inbox starts with this many rows, and `loadMore` adds as many. By default it holds all. */
  inboxLimit?: number;
  /** This turns on push notifications in a browser. */
  push?: PushOptions;
  fetch?: typeof fetch;
}

export interface PushOptions {
  /** This names a script on the page's own origin, which is `/push-worker.js` or imports it. */
  worker: string;
  /** A tap opens this page, such as `/messages/{roomId}`. A relative one starts where `enable` was called. */
  url: string;
}

export interface Push extends Live<PushState> {
  /** Call it from a click, since it asks for permission. After a refusal it resolves, and `status` is not `on`. */
  enable(): Promise<void>;
  disable(): Promise<void>;
  /** Stops the pushes until the same person signs in again. A session that ends without `signOut` does this. */
  pause(): Promise<void>;
}

export interface PushState {
  /** It is `unavailable` without the `push` option, a session, or a server and a browser that have push. */
  readonly status: "on" | "off" | "denied" | "needs-home-screen" | "unavailable";
}

type PusherClass = new (key: string, options: any) => unknown;

export type Connect = (
  options: Wire.PusherOptions,
  authorize: (socketId: string, channel: string) => Promise<Wire.Signature>,
  onStatus: (connected: boolean, isFinal?: boolean) => void,
) => Socket;

export interface Socket {
  /** The listener also gets an event that ends in `subscription_succeeded`, each time it does. */
  subscribe(channel: string, listener: Listener): void;
  unsubscribe(channel: string): void;
  /** The server is back, so a socket that is waiting to reconnect should do it now. */
  retry?(): void;
  close(): void;
}

export type Listener = (event: string, data: any) => void;

export interface Live<State> {
  /** Gives a frozen value, which is replaced on each change. */
  getSnapshot(): State;
  /** Calls the listener at once and on each change. Returns a function that stops that. */
  subscribe(listener: (state: State) => void): () => void;
}

export type Action = keyof Wire.Actions;

export type Call = <Name extends Action>(
  action: Name,
  ...rest: Record<string, never> extends Wire.Actions[Name]["fields"]
    ? [fields?: Wire.Actions[Name]["fields"], seatToken?: string]
    : [fields: Wire.Actions[Name]["fields"], seatToken?: string]
) => Promise<Wire.Actions[Name]["answer"]>;

export interface Password {
  username: string;
  password: string;
}

export interface Invited {
  /** This is what follows the `#` of an invite's link. */
  code: string;
  password: string;
  /** A join link needs it, and a personal link does not. */
  username?: string;
  name?: string;
}

export interface OwnUser {
  /** This is called again, with `refresh: true`, when the last JWT has expired or it gave none. */
  getJwt(options: { refresh: boolean }): string | null | undefined | Promise<string | null | undefined>;
  /** A new account gets this name if its JWT has no `username` claim. */
  username?: string;
  /**
   * With this, `signIn` waits out an outage of the chat, or a `getJwt` that throws, in place of rejecting.
   * Meanwhile the person who signed in here last gets their session, so that their waiting messages show.
   */
  keepTrying?: boolean;
  /**
   * Each request of the session waits for this. Use it while you check that the same person is still there.
   * If someone else is, end the session and resolve to `true`: messages sent during the check are then dropped.
   */
  beforeRequest?(): Promise<unknown>;
}

export interface Chat {
  signUp(credentials: Password | Invited): Promise<void>;
  signIn(credentials: Password | OwnUser): Promise<void>;
  /** It also removes this user's drafts and unsent messages, and this device's push notifications. */
  signOut(): Promise<void>;
  /** Ends the session as if it had expired. Its unsent messages wait until the same person signs in again. */
  endSession(): void;
  readonly session: Live<SessionState>;
  readonly connection: Live<{ readonly status: "idle" | "connecting" | "live" | "failed" }>;
  readonly inbox: Live<InboxState> & { loadMore(): Promise<void> };
  /** Counts the unread messages in the 100 rooms that were active last, without the muted ones. */
  readonly unread: Live<{ readonly count: number }>;
  /** Controls notifications on this device. They end when someone else signs in on it. */
  readonly push: Push;
  readonly blocked: Live<BlockedState>;
  /** A profile has only the username until it has been fetched, which takes a subscriber and a session. */
  profile(username: string): Live<Profile> & { loaded(): Promise<Profile> };
  /** Gives the same object for the same id. It stays in step while it has a subscriber. */
  room(id: string): Room;
  /** Searches all this user's rooms while it has a subscriber. Unsubscribing or signing out ends and empties it. */
  search(q: string): Search;
  /** Calls any action, with `api=2` and the session's credentials. */
  readonly call: Call;
  config(): Promise<Required<Wire.Config>>;
  /** Passes on the raw events of one channel. Returns a function that stops them. */
  listen(channel: string, listener: Listener): () => void;
  /** Ends the client for good, and leaves no timer, socket or request. */
  close(): void;
}

export interface SessionState {
  readonly username: string | null;
  /** Says why the last session ended, unless it was by `signOut`. */
  readonly ended: Wire.SessionEnded["reason"] | "expired" | null;
}

export interface BlockedState {
  /** These are the usernames that this user has blocked. */
  readonly users: readonly string[];
}

export interface Profile extends Readonly<Wire.Profile> {
  /** Says whether `name` is their own choice. Show the username beside such a name, or anyone could pose as anyone. */
  readonly isSelfNamed: boolean;
}

export type Message = SentMessage | UnsentMessage;

export interface SentMessage extends MessageFields {
  readonly status: "sent";
  readonly id: string;
  readonly seq: number;
  /** `url` comes a moment after the message, and is replaced before it expires. */
  readonly attachments: readonly Readonly<Wire.Attachment & { url?: string }>[];
}

export interface UnsentMessage extends MessageFields {
  readonly status: "pending" | "failed";
  readonly id?: undefined;
  readonly seq?: undefined;
  readonly attachments: readonly UnsentAttachment[];
}

export interface UnsentAttachment extends Readonly<Omit<Wire.Attachment, "id" | "url">> {
  readonly id?: string;
  readonly url?: undefined;
  /** It runs from 0 to 1. */
  readonly progress: number;
  /** It is absent after a reload, until the upload starts again. */
  readonly file?: Blob;
}

interface MessageFields {
  /** It stays the same from pending to sent. */
  readonly key: string;
  /** Says whether this user has blocked its author. */
  readonly isBlocked: boolean;
  /** Says why it failed, or why a pending one is waiting. */
  readonly error?: ChatError;
  /** It is empty for a system message. */
  readonly username: string;
  readonly author: Profile;
  /** The app's backend sent this message. */
  readonly system?: true;
  /** This answer was cut short. */
  readonly interrupted?: true;
  readonly pinned?: true;
  /** A moderator has mentioned all the members, as `@channel` does. */
  readonly mentionsEveryone?: true;
  /** These are usernames. */
  readonly mentions: readonly string[];
  readonly data?: Readonly<Record<string, any>>;
  /** The text is as it was typed, so use it for `textContent` and never for `innerHTML`. */
  readonly text: string;
  readonly timestamp: number;
  readonly editedAt?: number;
  readonly replyTo?: string;
  readonly reactions: Readonly<Record<string, readonly string[]>>;
}

/** The message that takes its place has the same `key`. */
export interface Stream
  extends Pick<SentMessage, "key" | "username" | "author" | "text" | "timestamp" | "isBlocked"> {
  readonly status: "streaming" | "silent";
  readonly clientId: string;
  /** The start of a very long answer was missed, so `text` is only its end. */
  readonly isPartial: boolean;
}

export interface RoomState {
  /** It is `gone` if the room does not exist, or is not this user's to read. */
  readonly status: "loading" | "ready" | "gone";
  /** The last sync failed with this. It is tried again unless the room is gone. */
  readonly error: ChatError | null;
  /** These are known only to someone who is signed in. A managed room's have `role`, `frozen`, `data` and perhaps `channel`. */
  readonly details: Readonly<Wire.Room> | null;
  /** The oldest comes first, and this user's unsent ones come last. */
  readonly messages: readonly Message[];
  /** These answers are still growing. Each goes when its message arrives, or after 30 seconds of silence. */
  readonly streams: readonly Stream[];
  /** These answers went silent. One goes when its message arrives, and back to `streams` if it is heard again. */
  readonly silentStreams: readonly Stream[];
  /** Maps each id that `message` or `search` has found to its message as it is now, or to null if that has gone. */
  readonly lookedUp: Readonly<Record<string, SentMessage | null | undefined>>;
  readonly hasOlder: boolean;
  readonly typing: readonly string[];
  /** In a private or managed room, this maps each member to the `seq` up to which they have read. */
  readonly reads: Readonly<Record<string, number>>;
}

export interface SendOptions {
  replyTo?: string;
  /** A message takes up to 10 files. Its text may then be empty. */
  files?: ArrayLike<Blob>;
  /** Give up to 25 usernames. The text is never searched for them. */
  mentions?: readonly string[];
  /** Only a moderator may mention all the members. */
  mentionsEveryone?: boolean;
  /** This takes any JSON object of up to 2 KB. */
  data?: Record<string, any>;
}

export interface Draft {
  text: string;
  mentions: string[];
  /** This is the id of the message that it answers. */
  replyTo?: string;
  /** This is an edit in progress, which `text` waits behind. */
  edit?: { id: string; text: string; mentions: string[] };
}

export interface Room extends Live<RoomState> {
  readonly id: string;
  /** Queues a message. It never rejects, and resolves to whether the message was sent rather than refused or discarded. */
  send(text: string, options?: SendOptions): Promise<boolean>;
  retry(key: string): void;
  /** It cancels an upload. A message that is already on its way may still arrive. */
  discard(key: string): void;
  /** Without `mentions`, those of the message stay. */
  edit(messageId: string, text: string, options?: Pick<SendOptions, "mentions">): Promise<void>;
  unsend(messageId: string): Promise<void>;
  react(messageId: string, emoji: string, on?: boolean): Promise<void>;
  /** Channels and private rooms take up to 50 pins. */
  pin(messageId: string, on?: boolean): Promise<void>;
  readonly pins: Live<PinsState>;
  report(messageId: string, reason?: string): Promise<void>;
  /** Sets which unread messages this user wants reminders of. The inbox's row has the level as `notify`. */
  setNotify(level: Wire.InboxRoom["notify"]): Promise<void>;
  /** Asks the backend to end one of `streams`. What it has written so far arrives as a message. */
  stopStream(clientId: string): Promise<void>;
  /** Call it at every keystroke. It sends once in five seconds. */
  setTyping(typing?: boolean): void;
  /** Marks all that is loaded, or up to this `seq`. It sends nothing if that is done already. */
  markRead(seq?: number): Promise<void>;
  /** Loads 50 by default, and at most 500. */
  loadOlder(count?: number): Promise<void>;
  /** Gives what this user has typed here and not sent. It outlasts a reload. */
  getDraft(): Draft;
  setDraft(draft: Draft): void;
  /** Loads older messages back to this one. Resolves to false if the room no longer has it. */
  loadUntil(messageId: string): Promise<boolean>;
  /** Gives one message, loaded or not, or null if it has gone. */
  message(messageId: string): Promise<SentMessage | null>;
  /** Gives up to 20 matches, newest first. While there is a `cursor`, pass it to go on among older messages. */
  search(q: string, options?: { cursor?: string }): Promise<{ messages: SentMessage[]; cursor?: string }>;
}

export interface PinsState {
  readonly status: "loading" | "ready";
  readonly error: ChatError | null;
  /** The newest comes first. Their attachments have no `url`. */
  readonly messages: readonly SentMessage[];
}

export interface InboxRoom extends Readonly<Omit<Wire.InboxRoom, "lastMessage">> {
  readonly lastMessage?: SentMessage;
}

export interface InboxState {
  readonly status: "loading" | "ready";
  readonly error: ChatError | null;
  /** The room with the latest message comes first. Someone who is signed out gets the public rooms, with nothing unread. */
  readonly rooms: readonly InboxRoom[];
  /** While an outage keeps the rooms from loading, these are the messages that wait to be sent, oldest first. */
  readonly waiting: readonly { readonly roomId: string; readonly text: string }[];
  /** Says whether `inboxLimit` has left rooms out. */
  readonly hasMore: boolean;
}

export interface Search extends Live<SearchState> {
  /** Goes on, if it has stopped with `hasMore`. */
  loadMore(): void;
}

export interface SearchState {
  /** It stops after about 20 matches, or after 20,000 messages. */
  readonly status: "searching" | "ready";
  /** After a rate limit or an outage, the search goes on by itself. */
  readonly error: ChatError | null;
  /** The newest comes first. Each follows its message's edits, and goes when that does. */
  readonly results: readonly SearchResult[];
  readonly hasMore: boolean;
}

export interface SearchResult {
  /** The room is as it was when it was found, and has no `lastMessage`. */
  readonly room: InboxRoom;
  readonly message: SentMessage;
}

export class ChatError extends Error {
  constructor(message: string, code: ChatError["code"], status?: number, retryAfter?: number);
  readonly code: NonNullable<Wire.Error["code"]> | "network" | "closed" | "unreadable";
  /** It is 0 if the server was not reached. */
  readonly status: number;
  /** The server asks for a wait of this many seconds, or it is 0. */
  readonly retryAfter: number;
  /** Says whether the same request may work later. */
  readonly isPassing: boolean;
}
