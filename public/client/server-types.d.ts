import type { Action, Wire } from "./types.js";

export { ChatError } from "./types.js";
export type { Wire };

/**
 * Throws in a browser. `url` is the API's address, or the chat's if it has no path or ends in a slash.
 * `key` is the chat's CHAT_SERVER_KEY.
 */
export function createServer(options: { url: string | URL; key: string; fetch?: typeof fetch }): Server;

/** Reads the request's body. Throws a ChatError unless the chat signed it in the last five minutes. */
export function verifyWebhook(
  request: Pick<Request, "headers" | "text">,
  secret: string,
): Promise<WebhookEvent>;

/** A notice that arrives twice has the same `id`. */
export type WebhookEvent = Wire.WebhookEvent & { id: string };

/** This is your own id for a user. */
export type UserId = string | number;

export interface Acting {
  /** The call acts as this user. */
  as?: UserId;
}

/** `text` is the content as it was typed, without the escaping for HTML. */
export type Message = Wire.Message & { text: string };

type WithText<T> = T extends Wire.Message
  ? Message
  : T extends object
    ? { [Name in keyof T]: Name extends "data" ? T[Name] : WithText<T[Name]> }
    : T;

type Fields<Name extends Action> = Wire.Actions[Name]["fields"];

interface WithFiles {
  /** Up to 10 files are uploaded first. A `File` keeps its name, which also gives a missing type. */
  files?: readonly Blob[];
}

export type OldMessage = Fields<"importMessages">["messages"][number] & WithFiles;

export type Tokens = Iterable<string> | AsyncIterable<string> | ReadableStream<string>;

/** A function gets a signal that aborts when the answer is stopped. Pass it to your request to the model. */
export type Source = Tokens | ((signal: AbortSignal) => Tokens | Promise<Tokens>);

export interface StreamOptions
  extends Acting,
    Pick<Fields<"sendMessage">, "clientId" | "replyTo" | "data" | "mentions" | "mentionsEveryone"> {
  /** A source that gives nothing for this long, not even an empty string, has failed. The default is 60. */
  stallSeconds?: number;
}

/** Pass these on to `stream` or `send`. They tie the answer to its question. */
export interface ReplyOptions {
  as: UserId;
  clientId: string;
  data: { answers: string };
}

export interface Server {
  /** Gives a JWT that signs this user in, for an hour by default. */
  token(id: UserId, options?: { seconds?: number; claims?: object }): Promise<string>;
  /** Gives a link that opens the console to a member of your staff for eight hours. */
  consoleLink(name: string): Promise<string>;
  /** Sets up to 100 profiles. A field that is left out stays, and `""` clears `name` or `avatar`. */
  putUsers(users: Fields<"putUsers">["users"]): Promise<Wire.Profile[]>;
  /** Makes or changes a managed room. What is left out stays. */
  putRoom(id: string, fields?: Omit<Fields<"putRoom">, "roomId">): Promise<Wire.Room>;
  /** Sends a message, which is a system message without `as`. */
  send(
    roomId: string,
    text: string,
    options?: Acting & Omit<Fields<"sendMessage">, "roomId" | "content" | "username"> & WithFiles,
  ): Promise<Message>;
  /**
   * Shows an answer while it grows, and then sends it: as several messages, if it is too long for one.
   * When a user stops it, or the source fails, the source is cancelled and the text so far is sent as
   * `interrupted`. After a failure, it then rejects.
   */
  stream(
    roomId: string,
    source: Source,
    options?: StreamOptions,
  ): Promise<{ messages: Message[]; stopped: boolean }>;
  /**
   * Calls `answer` for each message that this user has not read, oldest first. A message is marked read when
   * `answer` resolves, so after a restart or an error it is offered again, unless it has a whole answer by then.
   */
  answerUnread(
    roomId: string,
    answer: (message: Message, options: ReplyOptions) => unknown,
    acting: Required<Acting>,
  ): Promise<void>;
  deleteRoom(id: string): Promise<void>;
  /** Adds any number of old messages, oldest first. A repeat skips the keys that the room has. */
  importMessages(
    roomId: string,
    messages: Iterable<OldMessage> | AsyncIterable<OldMessage>,
  ): Promise<Wire.Imported>;
  /** Yields every room, or those that have this tag, oldest first. */
  listRooms(query?: Omit<Fields<"listRooms">, "cursor">): AsyncIterable<WithText<Wire.ListedRoom>>;
  /** Yields all of a room's messages, newest first. */
  history(roomId: string): AsyncIterable<Message>;
  /** Yields this person's rooms with their unread counts, latest message first. */
  inbox(id: UserId): AsyncIterable<WithText<Wire.InboxRoom>>;
  /** Yields this person's data in pages. Each has their profile, and some of their rooms and messages. */
  exportUser(id: UserId): AsyncIterable<WithText<Wire.UserData>>;
  /** Calls any action. One that is safe to repeat is tried up to four times. */
  call<Name extends Action>(
    action: Name,
    fields?: Fields<Name>,
    acting?: Acting,
  ): Promise<WithText<Wire.Actions[Name]["answer"]> & { ignoredFields?: string[] }>;
}
