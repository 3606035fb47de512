// Gives the event that an answer stands for, so that our own changes show even if Pusher loses theirs.

const CHANGES_ROOMS =
  /^(createRoom|(create|join)(Group|Channel)|updateChannel|leaveRoom|deleteRoom|clearAllMessages)$/;

/**
 * An event without a version makes its room sync.
 * @param {string} action @param {any} fields @param {any} answer @returns {[event: string, data: object] | null}
 */
export function impliedBy(action, fields, { message }) {
  if (CHANGES_ROOMS.test(action)) return ["rooms-updated", {}];
  if (action === "setNotify") return ["room-notify", fields]; // The server never sends this one.
  if (action === "unsendMessage" || action === "deleteMessage") return ["message-deleted", fields];
  if (message?.version === undefined) return null;
  const { id: messageId, seq, version, content } = message;
  const at = { roomId: fields.roomId, messageId };
  if (!content && !message.attachments) return ["message-deleted", at]; // A retry gets this once its message is gone.
  return [seq === version ? "room-message" : "message-updated", { ...at, version, message }];
}
