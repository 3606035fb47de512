// Written by `make openapi` from openapi.json.

/** The answer has user and token. With check it has only profile, and only for a personal link. */
export interface Accepted { user?: User; token?: string; profile?: Profile }
/** getFiles gives a link to it, and only exportUser adds a url. name is as typed, and not escaped. */
export interface Attachment { id: string; name: string; type: string; size: number; width?: number; height?: number; url?: string }
/** by is an operator's name, or with the role admin a username. changes has the values that were set. */
export interface AuditEntry { at: number; by: string; role?: "admin" | "backend"; action: string; roomId?: string; user?: string; changes?: Record<string, any> }
export interface AuditTrail { entries: Array<AuditEntry>; cursor?: string }
export interface Bans { users: Array<string>; hasMore: boolean }
export interface Bulk { messagesMap: Record<string, Array<Message>>; validRoomIds: Array<string>; invalidRoomIds: Array<string> }
/** topic is as typed, and not escaped. People who join by a link are put into the default channels. */
export interface Channel { topic: string; private: boolean; default: boolean; announcements: boolean }
/** Each page is in the order of the names. There is a cursor while more may follow. */
export interface Channels { channels: Array<ListedChannel>; cursor?: string }
export interface CleanedUp { success: true; roomsUpdated: number }
export interface Config { pusher: PusherOptions; access: "members" | "strict" | "syaos"; admin: string; ryo: boolean; push?: PushOptions; limits?: Limits; signUp?: "open" | "closed" | "invite"; jwt?: boolean; features?: Features }
/** The link is the page's address with #invite=CODE after it. */
export interface Created { id: string; code: string; expiresAt: number }
/** A private room is named after its members, so ignoredFields lists a `name` that was given for one. */
export interface CreatedRoom { room: Room; ignoredFields?: Array<string> }
/** date is in UTC, and memory is the last that was seen that day. */
export interface Day { date: string; messages: number; memory: number }
export interface DeletionNotice { roomId: string; messageId: string }
/** failingSince is there while a failed delivery waits. lastStatus is absent if no answer came. */
export interface Deliveries { waiting: number; failingSince?: number; lastStatus?: number }
export interface Destroyed { isDestroyed: true }
/** token is left out if CHAT_ACCESS=strict. */
export interface Device { token?: string; createdAt: number | null; isCurrent: boolean; maskedToken: string }
export interface Devices { tokens: Array<Device>; count: number }
/** The sizes are in bytes. At reserve or less free, uploads are refused. */
export interface Disk { free: number; total: number; reserve: number }
export interface Done { success: true; message: string }
/** ttl is the seconds left, and participants the number of seats taken. */
export interface EphemeralRoom { ttl: number; seat: number; participants: number; messages: Array<Message> }
export interface Error { error: string; code?: "invalid_request" | "duplicate_message" | "unauthorized" | "jwt_expired" | "wrong_password" | "forbidden" | "not_a_member" | "banned" | "not_found" | "room_not_found" | "name_needed" | "name_taken" | "dead_link" | "has_password" | "limit_reached" | "rejected" | "rate_limited" | "server_error" | "unavailable" }
/** backend says that a server key is set, and managed that users cannot make rooms or find each other. forbidden has the words of CHAT_FORBID, and team says that CHAT_PRESET is team. */
export interface Features { backend: boolean; managed: boolean; usernames: "chosen" | "generated"; webhooks: boolean; files: boolean; channels?: true; team?: true; lastSeen?: true; forbidden?: Array<string> }
/** urls maps the id of each attachment to its link. */
export interface FileLinks { urls: Record<string, string>; expiresAt: number }
/** Only the backend gets memory, and overdueSeconds: for how long the oldest job has been due. */
export interface Healthy { ok: boolean; problems?: Array<"database_full" | "database_read_only" | "memory_low" | "disk_low" | "webhook_failing" | "push_failing" | "jobs_overdue" | "room_nearly_full">; memory?: Memory; overdueSeconds?: number }
/** skipped counts the keys that the room had already, and the messages of deleted accounts. hasLink says whether replaceLink found its link. Without an attachment, it only looks. */
export interface Imported { imported: number; skipped: number; wouldSkip?: Array<string>; hasLink?: boolean }
export interface Inbox { rooms: Array<InboxRoom>; hasMore: boolean }
/** `open` leaves out the rooms that the caller cannot read. */
export interface InboxCheck { rooms: Array<RoomStamp>; hasMore: boolean; open: Array<RoomStamp>; blocked: Array<string> }
/** unread counts the messages after readSeq, up to 100. At expiresAt, a group's row changes by itself. mentionsOnly says that the caller has chosen no level, and that here the default reminds only of mentions. */
export interface InboxRoom { id: string; name: string; type?: "public" | "private" | "group" | "managed"; createdAt: number; userCount: number; members?: Array<string>; locked?: boolean; data?: Record<string, any>; frozen?: boolean; retentionDays?: number; memberCount?: number; role?: "member" | "reader" | "moderator"; channel?: Channel; direct?: true; version: number; revision: number; lastMessage?: Message; readSeq: number; unread: number; unreadMentions: number; notify: "all" | "mentions" | "none"; mentionsOnly?: true; expiresAt?: number }
/** by is the admin who made it, or empty for the backend. Only a personal link has user. */
export interface Invite { id: string; by: string; user?: string; expiresAt: number; uses: number }
export interface Invites { invites: Array<Invite> }
/** overdueSeconds is for how long the oldest has been due. */
export interface Jobs { overdueSeconds: number }
/** stillMember says that the call only marked them as gone, as it does in a managed room. */
export interface Left { success: true; stillMember?: true }
export interface Limits { messageLength: number; history: number; managedHistory?: number; groupMessageSeconds: number; fileBytes?: number; retentionDays?: number }
export interface ListedChannel { id: string; name: string; type: "public" | "private" | "group" | "managed"; createdAt: number; frozen: boolean; memberCount: number; channel: Channel; role?: "member" | "reader" | "moderator"; joined: boolean }
/** room is absent once the room has gone. profiles are the reporter's and the author's. deleted says that the message is no longer in its room. */
export interface ListedReport { id: string; roomId: string; reporter: string; reason?: string; createdAt: number; message: Message; deleted?: boolean; room?: RoomName; profiles: Array<Profile> }
export interface ListedRoom { id: string; name: string; type?: "public" | "private" | "group" | "managed"; createdAt: number; userCount: number; members?: Array<string>; locked?: boolean; data?: Record<string, any>; frozen?: boolean; retentionDays?: number; memberCount?: number; role?: "member" | "reader" | "moderator"; channel?: Channel; direct?: true; tags: Array<string>; lastMessage?: Message }
export interface LoggedOut { success: true; message: string; deletedCount: number }
export interface Marked { readSeq: number }
/** The newest comes first. There is a cursor while messages remain, even if none has matched yet. */
export interface Matches { messages: Array<Message>; cursor?: string }
export interface Members { members: Array<string>; creator?: string; roles?: Record<string, "member" | "reader" | "moderator"> }
/** Both are in bytes. limit is 0 if the database has none. */
export interface Memory { used: number; limit: number }
/** content is escaped for HTML. seq is the room's version at the send, and version at the last change. byBackend says that the backend sent it for its author, whose read mark then stayed where it was. With seenSeq, its author had read only that far, and their mark went no further. interrupted marks an answer that was cut short, and continues one that goes on in the next message. A clientId that another recent message has, as its id or clientId, is left out. The backend's messages then have it as streamId. Only an imported message has importedAfter, the version at which that import began. It never counts as unread. */
export interface Message { id: string; roomId: string; username: string; content: string; timestamp: number; clientId?: string; seat?: number; seq?: number; version?: number; replyTo?: string; editedAt?: number; reactions?: Record<string, Array<string>>; data?: Record<string, any>; mentions?: Array<string>; mentionsEveryone?: true; pinned?: true; attachments?: Array<Attachment>; system?: true; importedAfter?: number; byBackend?: true; seenSeq?: number; interrupted?: true; continues?: true; streamId?: string }
/** Goes to CHAT_CHECK_URL. A new message has seq 0, and its text is not masked yet. */
export interface MessageCheck { room: Room; author: Profile; message: MessageWithText; isEdit: boolean }
export interface MessageDeleted { roomId: string; version?: number; messageId: string }
/** A system message has no author. */
export interface MessageNotice { room: Room; message: MessageWithText; author?: Profile }
/** The message is left out where it would pass Pusher's 10 KB. */
export interface MessageUpdated { roomId: string; version?: number; messageId: string; message?: Message }
/** text is the content as it was typed. */
export interface MessageWithText { id: string; roomId: string; username: string; content: string; timestamp: number; clientId?: string; seat?: number; seq?: number; version?: number; replyTo?: string; editedAt?: number; reactions?: Record<string, Array<string>>; data?: Record<string, any>; mentions?: Array<string>; mentionsEveryone?: true; pinned?: true; attachments?: Array<Attachment>; system?: true; importedAfter?: number; byBackend?: true; seenSeq?: number; interrupted?: true; continues?: true; streamId?: string; text: string }
export interface Moved { success: true; noop?: true }
export interface Names { users: Array<string> }
export interface NewEphemeralRoom { roomId: string; ttl: number }
export interface NewToken { token: string }
export interface OldKey { value: number | string | null; ttl: number }
export interface OneMessage { message: Message }
export interface OneProfile { profile: Profile }
export interface OneReport { report: Report }
export interface OneRoom { room: Room }
export interface OneUser { user: User }
export interface OpenGroup { id: string; name: string; type?: "public" | "private" | "group" | "managed"; createdAt: number; userCount: number; members?: Array<string>; locked?: boolean; data?: Record<string, any>; frozen?: boolean; retentionDays?: number; memberCount?: number; role?: "member" | "reader" | "moderator"; channel?: Channel; direct?: true; joined: boolean }
export interface OpenGroups { rooms: Array<OpenGroup> }
export interface OwnReaction { roomId: string; messageId: string; emoji: string }
/** The messages are newest first. With a cursor, gap says that its message is no longer held. */
export interface Page { messages: Array<Message>; hasMore?: boolean; gap?: boolean; version?: number }
export interface PasswordStatus { hasPassword: boolean; username: string }
export interface Pins { messages: Array<Message> }
export interface PresenceReport { presenceKeys: number; presenceData: Record<string, OldKey>; rooms: Array<RoomPresence> }
/** text says what is wrong and what to do. */
export interface Problem { code: "database_full" | "database_read_only" | "memory_low" | "disk_low" | "webhook_failing" | "push_failing" | "jobs_overdue" | "room_nearly_full"; text: string }
/** id is the app's own, and shows once the backend has used it. name is as typed, and not escaped. */
export interface Profile { username: string; id?: string; name?: string; avatar?: string; data?: Record<string, any>; lastSeenAt?: number; admin?: true }
/** Anyone can listen, so it says no more than its channel does. A signed channel's has the users. */
export interface ProfileUpdated { changed: true; users?: Array<string> }
export interface Profiles { profiles: Array<Profile>; selfNamed?: Array<string> }
/** publicKey is the `applicationServerKey` to subscribe with. */
export interface PushOptions { publicKey: string }
/** This has the public key, and the options that pusher-js needs with it. */
export interface PusherOptions { key: string; cluster: string; forceTLS: boolean; wsHost?: string; wsPort?: number; wssPort?: number; wsPath?: string; enabledTransports?: Array<"ws" | "wss"> }
/** message is a copy from the moment of the report. */
export interface Report { id: string; roomId: string; reporter: string; reason?: string; createdAt: number; message: Message }
export interface ReportNotice { report: ReportWithText }
export interface ReportWithText { id: string; roomId: string; reporter: string; reason?: string; createdAt: number; message: MessageWithText; room?: RoomName; profiles: Array<Profile> }
export interface Reports { reports: Array<ListedReport>; hasMore: boolean }
/** A room is given as stored. Without a type it is public. userCount is the number present in the last 24 hours. A managed room has only its first 10 members here, and `role` is the caller's. */
export interface Room { id: string; name: string; type?: "public" | "private" | "group" | "managed"; createdAt: number; userCount: number; members?: Array<string>; locked?: boolean; data?: Record<string, any>; frozen?: boolean; retentionDays?: number; memberCount?: number; role?: "member" | "reader" | "moderator"; channel?: Channel; direct?: true }
export interface RoomDeleted { roomId: string }
/** revision is the one that checkInbox gives while the room stays as it is. */
export interface RoomDetails { room: Room; revision?: number }
/** There is a cursor while more may follow, even after an empty page. */
export interface RoomList { rooms: Array<ListedRoom>; cursor?: string }
export interface RoomMessage { roomId: string; version?: number; message: Message }
export interface RoomName { id: string; name: string; type: "public" | "private" | "group" | "managed" }
export interface RoomPresence { id: string; name: string | null; userCount: number; users: Array<string> }
export interface RoomRead { roomId: string; username: string; seq: number }
/** marked is the caller's last markRead. An open private room also has its members' reads. */
export interface RoomStamp { id: string; version: number; revision: number; marked?: number; reads?: Record<string, number> }
export interface RoomWithUsers { id: string; name: string; type?: "public" | "private" | "group" | "managed"; createdAt: number; userCount: number; members?: Array<string>; locked?: boolean; data?: Record<string, any>; frozen?: boolean; retentionDays?: number; memberCount?: number; role?: "member" | "reader" | "moderator"; channel?: Channel; direct?: true; users: Array<string> }
export interface Rooms { rooms: Array<Room> }
export interface RoomsUpdated { rooms: Array<RoomWithUsers> }
/** With importing, skipped counts the members who have left, have another role, are gone or do not fit. */
export interface SavedRoom { room: Room; skipped?: number }
export interface Seated { token: string; seat: number; ttl: number }
/** differs tells the backend that this clientId had stored another text, which is the one given. */
export interface Sent { message: Message; differs?: true }
export interface SessionEnded { username: string; reason: "banned" | "password-reset" | "account-deleted" | "logged-out" }
export interface SignAgain { username: string }
export interface Signature { auth: string }
export interface SignedIn { token: string; username: string }
export interface SignedUp { user: User; token: string }
/** days has up to 30, oldest first, and comes only from `serve`. For a day after a restore, nothing is deleted by age until retentionPausedUntil. */
export interface Status { problems: Array<Problem>; memory?: Memory; disk?: Disk; jobs: Jobs; webhook?: Deliveries; push?: Deliveries; version: string; users: number; rooms: number; lastBackupAt?: number; retentionPausedUntil?: number; days?: Array<Day> }
export interface Streamed { stopped: boolean }
/** n rises. text is plain, and starts at `from`, which counts as JavaScript strings do. */
export interface Streaming { roomId: string; username: string; clientId: string; n: number; from: number; text: string; withdrawn?: true }
export interface Success { success: true }
/** This has what was sent, changed or deleted, newest first. On a reset, the messages replace all others. */
export interface Sync { version: number; reset: boolean; messages: Array<Message>; deleted: Array<string>; hasMore: boolean; reads?: Record<string, number> }
/** done counts the notices and other jobs that were finished. With hasMore, some that are due remain. */
export interface Ticked { done: number; hasMore: boolean }
export interface Typing { roomId: string; username: string; typing: boolean }
/** messages are the last five that the user has not read, oldest first. authors are their profiles. */
export interface UnreadNotice { user: Profile; room: Room; unread: number; messages: Array<MessageWithText>; authors: Array<Profile> }
/** PUT the bytes to url, with these headers, within 15 minutes. */
export interface UploadLink { id: string; url: string; headers: Record<string, string> }
/** A user is given as stored, so it has any fields that another writer added. */
export interface User { username: string; lastActive: number }
/** Each attachment here has a url. There is a cursor while more may follow, even after an empty page. */
export interface UserData { profile: Profile; rooms: Array<Room>; messages: Array<Message>; reactions: Array<OwnReaction>; cursor?: string }
/** Unsorted, a profile can come twice. There is a cursor while more may follow, even after none. */
export interface UserList { profiles: Array<Profile>; cursor?: string }
/** All but rooms come only for a person whom the backend names. formerRooms are those they have left. */
export interface UserRooms { rooms: Array<Room>; formerRooms?: Array<Room>; profile?: Profile; banned?: boolean }
export interface Users { users: Array<User> }
export interface Verdict { valid: true; username: string; expired?: true; message: string }
export interface Actions {
  createUser: { fields: { username: string; password: string }; answer: SignedUp };
  authenticateWithPassword: { fields: { username: string; password: string; oldToken?: string }; answer: SignedIn };
  signInWithJwt: { fields: { username?: string }; answer: OneUser };
  checkPassword: { fields: Record<string, never>; answer: PasswordStatus };
  setPassword: { fields: { password: string; currentPassword?: string }; answer: Success };
  getUsers: { fields: { search?: string }; answer: Users };
  createInvite: { fields: { importing?: boolean; user?: string; userId?: string | number; days?: number }; answer: Created };
  listInvites: { fields: Record<string, never>; answer: Invites };
  revokeInvite: { fields: { id: string }; answer: Success };
  acceptInvite: { fields: { code: string; password?: string; username?: string; name?: string; check?: boolean }; answer: Accepted };
  setAdmin: { fields: { user?: string; userId?: string | number; admin: boolean }; answer: Success };
  putUsers: { fields: { importing?: boolean; users: Array<{ id: string | number; newId?: string | number; username?: string; name?: string; avatar?: string; data?: Record<string, any> }> }; answer: Profiles };
  getProfiles: { fields: { users?: string | ReadonlyArray<string>; userIds?: string | ReadonlyArray<string>; selfNamed?: string }; answer: Profiles };
  searchProfiles: { fields: { q: string }; answer: Profiles };
  setProfile: { fields: { name: string }; answer: OneProfile };
  generateToken: { fields: { username: string }; answer: NewToken };
  refreshToken: { fields: { username: string; oldToken: string }; answer: NewToken };
  verifyToken: { fields: Record<string, never>; answer: Verdict };
  listTokens: { fields: Record<string, never>; answer: Devices };
  logoutCurrent: { fields: Record<string, never>; answer: Done };
  logoutAllDevices: { fields: Record<string, never>; answer: LoggedOut };
  getRooms: { fields: { username?: string }; answer: Rooms };
  getRoom: { fields: { roomId: string }; answer: RoomDetails };
  createRoom: { fields: { type?: "public" | "private"; name?: string; members?: Array<string>; distinct?: boolean }; answer: CreatedRoom };
  putRoom: { fields: { importing?: boolean; roomId: string; name?: string; data?: Record<string, any>; frozen?: boolean; members?: Array<{ id?: string | number; username?: string; role?: "member" | "reader" | "moderator" }>; remove?: Array<{ id?: string | number; username?: string }>; tags?: Array<string>; channel?: { topic?: string; private?: boolean; default?: boolean; announcements?: boolean }; direct?: boolean; ifTag?: string; createdAt?: number; retentionDays?: number | null; ifRetentionDays?: number | null }; answer: SavedRoom };
  deleteRoom: { fields: { roomId: string }; answer: Success };
  createChannel: { fields: { topic?: string; private?: boolean; name: string; members?: Array<string> }; answer: OneRoom };
  listChannels: { fields: { cursor?: string }; answer: Channels };
  joinChannel: { fields: { roomId: string }; answer: OneRoom };
  updateChannel: { fields: { topic?: string; private?: boolean; roomId: string; name?: string; frozen?: boolean; announcements?: boolean; default?: boolean; add?: Array<string>; remove?: Array<string>; moderators?: Array<string> }; answer: OneRoom };
  getRoomUsers: { fields: { roomId: string }; answer: Names };
  joinRoom: { fields: { username?: string; roomId: string }; answer: Moved };
  leaveRoom: { fields: { username?: string; roomId: string }; answer: Left };
  switchRoom: { fields: { username?: string; previousRoomId?: string; nextRoomId?: string }; answer: Moved };
  getMessages: { fields: { roomId: string; limit?: number | string; before?: string; after?: string; download?: string }; answer: Page };
  getBulkMessages: { fields: { roomIds: string | ReadonlyArray<string> }; answer: Bulk };
  syncRoom: { fields: { roomId: string; since?: number }; answer: Sync };
  sendMessage: { fields: { roomId: string; content: string; clientId?: string; username?: string; replyTo?: string; data?: Record<string, any>; mentions?: Array<string>; mentionsEveryone?: boolean; mentionIds?: Array<string | number>; attachments?: Array<string>; seenSeq?: number; interrupted?: boolean; continues?: boolean }; answer: Sent };
  streamMessage: { fields: { roomId: string; clientId: string; content?: string; isLong?: boolean; withdrawn?: boolean }; answer: Streamed };
  stopStream: { fields: { roomId: string; clientId: string }; answer: Success };
  editMessage: { fields: { roomId: string; messageId: string; content: string; mentions?: Array<string> }; answer: OneMessage };
  setReaction: { fields: { roomId: string; messageId: string; emoji: string; on: boolean }; answer: OneMessage };
  unsendMessage: { fields: { roomId: string; messageId: string }; answer: Success };
  deleteMessage: { fields: { roomId: string; messageId: string }; answer: Success };
  generateRyoReply: { fields: { roomId: string; prompt: string; systemState?: { chatRoomContext?: { mentionedMessage?: string; recentMessages?: string } } }; answer: OneMessage };
  getMessage: { fields: { roomId: string; messageId: string }; answer: OneMessage };
  searchMessages: { fields: { cursor?: string; roomId?: string; q: string }; answer: Matches };
  setPin: { fields: { roomId: string; messageId: string; on: boolean }; answer: OneMessage };
  getPins: { fields: { roomId: string }; answer: Pins };
  createUpload: { fields: { roomId: string; name: string; type: string; size: number; width?: number; height?: number }; answer: UploadLink };
  getFiles: { fields: { roomId: string; messageIds: string | ReadonlyArray<string> }; answer: FileLinks };
  getInbox: { fields: { offset?: number; limit?: number; roomIds?: string | ReadonlyArray<string> }; answer: Inbox };
  checkInbox: { fields: { limit?: number; roomIds?: string | ReadonlyArray<string> }; answer: InboxCheck };
  markRead: { fields: { roomId: string; seq: number }; answer: Marked };
  setNotify: { fields: { roomId: string; level: "all" | "mentions" | "none" }; answer: Success };
  setTyping: { fields: { roomId: string; typing: boolean }; answer: Success };
  banUser: { fields: { importing?: boolean; user?: string; userId?: string | number; banned: boolean }; answer: Success };
  resetPassword: { fields: { user?: string; userId?: string | number; password: string }; answer: Success };
  deleteAccount: { fields: { user?: string; userId?: string | number; password?: string }; answer: Success };
  barMember: { fields: { user?: string; userId?: string | number; roomId: string; barred: boolean }; answer: Success };
  listBarred: { fields: { roomId: string }; answer: Names };
  blockUser: { fields: { importing?: boolean; user?: string; userId?: string | number; blocked: boolean }; answer: Success };
  getBlocked: { fields: Record<string, never>; answer: Names };
  listBans: { fields: { offset?: number }; answer: Bans };
  reportMessage: { fields: { roomId: string; messageId: string; reason?: string }; answer: OneReport };
  listReports: { fields: { withoutText?: string; offset?: number; reportId?: string }; answer: Reports };
  resolveReport: { fields: { reportId: string }; answer: Success };
  importMessages: { fields: { roomId: string; messages: Array<{ key: string | number; userId?: string | number; content?: string; timestamp: number; editedAt?: number; interrupted?: boolean; pinned?: boolean; replyTo?: string | number; mentions?: Array<string | number>; reactions?: Record<string, Array<string | number>>; data?: Record<string, any>; attachments?: Array<string> }>; probe?: Array<{ key: string | number; userId?: string | number }>; replaceLink?: { key: string | number; link: string; attachment?: string } }; answer: Imported };
  exportUser: { fields: { cursor?: string; user?: string; userId?: string | number }; answer: UserData };
  listRooms: { fields: { withoutText?: string; cursor?: string; q?: string; tag?: string; order?: "oldest" | "newest"; roomIds?: string | ReadonlyArray<string>; nearlyFull?: string }; answer: RoomList };
  listUsers: { fields: { cursor?: string; q?: string; order?: "name" }; answer: UserList };
  listAudit: { fields: { cursor?: string }; answer: AuditTrail };
  getStatus: { fields: Record<string, never>; answer: Status };
  metrics: { fields: Record<string, never>; answer: string };
  tick: { fields: Record<string, never>; answer: Ticked };
  health: { fields: { all?: string }; answer: Healthy };
  cleanupPresence: { fields: Record<string, never>; answer: CleanedUp };
  debugPresence: { fields: Record<string, never>; answer: PresenceReport };
  resetUserCounts: { fields: Record<string, never>; answer: Done };
  clearAllMessages: { fields: Record<string, never>; answer: Done };
  getConfig: { fields: Record<string, never>; answer: Config };
  pusherAuth: { fields: { socket_id: string; channel_name: string }; answer: Signature };
  putPushSubscription: { fields: { endpoint: string; keys: { p256dh: string; auth: string }; url: string }; answer: Success };
  deletePushSubscription: { fields: { endpoint: string }; answer: Success };
  createGroup: { fields: { name: string; password?: string }; answer: OneRoom };
  listGroups: { fields: Record<string, never>; answer: OpenGroups };
  joinGroup: { fields: { name: string; password?: string }; answer: OneRoom };
  getUserRooms: { fields: { user?: string; userId?: string | number }; answer: UserRooms };
  getRoomMembers: { fields: { roomId: string }; answer: Members };
  createEphemeralRoom: { fields: Record<string, never>; answer: NewEphemeralRoom };
  joinEphemeralRoom: { fields: { roomId: string }; answer: Seated };
  getEphemeralRoom: { fields: { roomId: string }; answer: EphemeralRoom };
  sendEphemeralMessage: { fields: { roomId: string; content: string; clientId?: string }; answer: OneMessage };
  forgetEphemeralRooms: { fields: Record<string, never>; answer: Success };
  destroyEphemeralRoom: { fields: { roomId: string }; answer: Success };
}
export interface Events {
  "room-created": OneRoom;
  "room-updated": OneRoom;
  "room-deleted": RoomDeleted;
  "rooms-updated": RoomsUpdated;
  "room-message": RoomMessage;
  "message-updated": MessageUpdated;
  "message-deleted": MessageDeleted;
  "message-streaming": Streaming;
  "room-read": RoomRead;
  "typing": Typing;
  "session-ended": SessionEnded;
  "profile-updated": ProfileUpdated;
  "sign-again": SignAgain;
  "chat.destroy": Destroyed;
}
export type WebhookEvent =
  | { type: "message.sent"; timestamp: string; data: MessageNotice }
  | { type: "message.updated"; timestamp: string; data: MessageNotice }
  | { type: "message.deleted"; timestamp: string; data: DeletionNotice }
  | { type: "message.unread"; timestamp: string; data: UnreadNotice }
  | { type: "report.created"; timestamp: string; data: ReportNotice }
  | { type: "message.check"; timestamp: string; data: MessageCheck };
