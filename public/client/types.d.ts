import type * as Wire from "./wire.js";

export type { Wire };

/** Without `push`, it opens nothing until something is called or subscribed to. */
export function createChat(options: Options): Chat;

export interface Options {
  /** The API, such as `https://example.com/api/chat-rooms`. */
  url: string | URL;
  /** What `import Pusher from "pusher-js"` gives. */
  Pusher?: PusherClass | { default: PusherClass } | { Pusher: PusherClass };
  /** In place of `Pusher`. */
  connect?: Connect;
  /**
   * Keeps the token, drafts and unsent messages: `localStorage`, for one. It must be synchronous. Without it,
   * the token is not kept, drafts go in `sessionStorage`, and unsent messages in `localStorage`.
   */
  storage?: Pick<Storage, "getItem" | "setItem" | "removeItem">;
  /** How many rows the inbox starts with, and `loadMore` adds. All of them by default. */
  inboxLimit?: number;
  /** For push notifications in a browser. */
  push?: PushOptions;
  fetch?: typeof fetch;
}

export interface PushOptions {
  /** A script on the page's own origin, which is `/push-worker.js` or imports it. */
  worker: string;
  /** The page that a tap opens, such as `/messages/{roomId}`. A relative one starts where `enable` was called. */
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
  /** A frozen value, replaced on each change. */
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
  /** What follows the `#` of an invite's link. */
  code: string;
  password: string;
  /** A join link needs it, and a personal link does not. */
  username?: string;
  name?: string;
}

export interface OwnUser {
  /** Called again, with `refresh: true`, when the last one has expired or it gave none. */
  getJwt(options: { refresh: boolean }): string | null | undefined | Promise<string | null | undefined>;
  /** For a new account whose JWT has no `username` claim. */
  username?: string;
  /**
   * Whether `signIn` waits out an outage of the chat, or a `getJwt` that throws, in place of rejecting.
   * Meanwhile the person who signed in here last gets their session, so that their waiting messages show.
   */
  keepTrying?: boolean;
  /** Each request of the session waits for this. Use it while you check that the same person is still there. */
  beforeRequest?(): Promise<void>;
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
  /** The unread messages in the 100 rooms that were active last, without the muted ones. */
  readonly unread: Live<{ readonly count: number }>;
  /** Notifications on this device. They end when someone else signs in on it. */
  readonly push: Push;
  readonly blocked: Live<BlockedState>;
  /** Has only the username until it has been fetched, which takes a subscriber and a session. */
  profile(username: string): Live<Profile> & { loaded(): Promise<Profile> };
  /** The same object for the same id. It stays in step while it has a subscriber. */
  room(id: string): Room;
  /** Searches all this user's rooms while it has a subscriber. Unsubscribing or signing out ends and empties it. */
  search(q: string): Search;
  /** Any action, with `api=2` and the session's credentials. */
  readonly call: Call;
  config(): Promise<Required<Wire.Config>>;
  /** Raw events of one channel. Returns a function that stops them. */
  listen(channel: string, listener: Listener): () => void;
  /** For good. Leaves no timer, socket or request. */
  close(): void;
}

export interface SessionState {
  readonly username: string | null;
  /** Why the last session ended, unless it was by `signOut`. */
  readonly ended: Wire.SessionEnded["reason"] | "expired" | null;
}

export interface BlockedState {
  /** The usernames that this user has blocked. */
  readonly users: readonly string[];
}

export interface Profile extends Readonly<Wire.Profile> {
  /** Whether `name` is their own choice. Show the username beside such a name, or anyone could pose as anyone. */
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
  /** From 0 to 1. */
  readonly progress: number;
  /** It is absent after a reload, until the upload starts again. */
  readonly file?: Blob;
}

interface MessageFields {
  /** The same from pending to sent. */
  readonly key: string;
  /** Whether this user has blocked its author. */
  readonly isBlocked: boolean;
  /** Why it failed, or why a pending one is waiting. */
  readonly error?: ChatError;
  /** Empty for a system message. */
  readonly username: string;
  readonly author: Profile;
  /** Sent by the app's backend. */
  readonly system?: true;
  /** An answer that was cut short. */
  readonly interrupted?: true;
  /** Usernames. */
  readonly mentions: readonly string[];
  readonly data?: Readonly<Record<string, any>>;
  /** As typed: for `textContent`, never `innerHTML`. */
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
  /** `gone` if the room does not exist, or is not this user's to read. */
  readonly status: "loading" | "ready" | "gone";
  /** Of the last sync, which is tried again unless the room is gone. */
  readonly error: ChatError | null;
  /** Known only to someone who is signed in. A managed room's have `role`, `frozen` and `data`. */
  readonly details: Readonly<Wire.Room> | null;
  /** Oldest first, and then this user's unsent ones. */
  readonly messages: readonly Message[];
  /** Answers that are still growing. Each goes when its message arrives, or after 30 seconds of silence. */
  readonly streams: readonly Stream[];
  /** Those that went silent. One goes when its message arrives, and back to `streams` if it is heard again. */
  readonly silentStreams: readonly Stream[];
  /** By id, what `message` and `search` have found, as it is now. null has gone. A reset empties it. */
  readonly lookedUp: Readonly<Record<string, SentMessage | null | undefined>>;
  readonly hasOlder: boolean;
  readonly typing: readonly string[];
  /** In a private or managed room, the `seq` up to which each member has read. */
  readonly reads: Readonly<Record<string, number>>;
}

export interface SendOptions {
  replyTo?: string;
  /** Up to 10. The text may then be empty. */
  files?: ArrayLike<Blob>;
  /** Up to 25 usernames. The text is never searched for them. */
  mentions?: readonly string[];
  /** Any JSON object of up to 2 KB. */
  data?: Record<string, any>;
}

export interface Draft {
  text: string;
  mentions: string[];
  /** The id of the message that it answers. */
  replyTo?: string;
  /** An edit in progress, which `text` waits behind. */
  edit?: { id: string; text: string; mentions: string[] };
}

export interface Room extends Live<RoomState> {
  readonly id: string;
  /** Queues it. Never rejects: resolves to whether it was sent, rather than refused or discarded. */
  send(text: string, options?: SendOptions): Promise<boolean>;
  retry(key: string): void;
  /** It cancels an upload. A message that is already on its way may still arrive. */
  discard(key: string): void;
  /** Without `mentions`, those of the message stay. */
  edit(messageId: string, text: string, options?: Pick<SendOptions, "mentions">): Promise<void>;
  unsend(messageId: string): Promise<void>;
  react(messageId: string, emoji: string, on?: boolean): Promise<void>;
  report(messageId: string, reason?: string): Promise<void>;
  /** Which unread messages this user wants reminders of. The inbox's row has the level as `notify`. */
  setNotify(level: Wire.InboxRoom["notify"]): Promise<void>;
  /** Asks the backend to end one of `streams`. What it has written so far arrives as a message. */
  stopStream(clientId: string): Promise<void>;
  /** Call it at every keystroke. It sends once in five seconds. */
  setTyping(typing?: boolean): void;
  /** Marks all that is loaded, or up to this `seq`. It sends nothing if that is done already. */
  markRead(seq?: number): Promise<void>;
  /** 50 by default, and at most 500. */
  loadOlder(count?: number): Promise<void>;
  /** What this user has typed here and not sent. It outlasts a reload. */
  getDraft(): Draft;
  setDraft(draft: Draft): void;
  /** Loads older messages back to this one. Resolves to false if the room no longer has it. */
  loadUntil(messageId: string): Promise<boolean>;
  /** One message, loaded or not, or null if it has gone. */
  message(messageId: string): Promise<SentMessage | null>;
  /** Up to 20 matches, newest first. While there is a `cursor`, pass it to go on among older messages. */
  search(q: string, options?: { cursor?: string }): Promise<{ messages: SentMessage[]; cursor?: string }>;
}

export interface InboxRoom extends Readonly<Omit<Wire.InboxRoom, "lastMessage">> {
  readonly lastMessage?: SentMessage;
}

export interface InboxState {
  readonly status: "loading" | "ready";
  readonly error: ChatError | null;
  /** Latest message first. Signed out, the public rooms with nothing unread. */
  readonly rooms: readonly InboxRoom[];
  /** While an outage keeps the rooms from loading, these are the messages that wait to be sent, oldest first. */
  readonly waiting: readonly { readonly roomId: string; readonly text: string }[];
  /** Whether `inboxLimit` has left rooms out. */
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
  /** Room by room, newest first. Each follows its message's edits, and goes when that does. */
  readonly results: readonly SearchResult[];
  readonly hasMore: boolean;
}

export interface SearchResult {
  /** As it was when it was found, and without `lastMessage`. */
  readonly room: InboxRoom;
  readonly message: SentMessage;
}

export class ChatError extends Error {
  constructor(message: string, code: ChatError["code"], status?: number, retryAfter?: number);
  readonly code: NonNullable<Wire.Error["code"]> | "network" | "closed" | "unreadable";
  /** 0 if the server was not reached. */
  readonly status: number;
  /** Seconds, or 0. */
  readonly retryAfter: number;
  /** Whether the same request may work later. */
  readonly isPassing: boolean;
}
