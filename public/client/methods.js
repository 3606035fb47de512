// Written by `make openapi` from openapi.json.

/** @type {Record<string, string | undefined>} The rest are POST. */
export const METHODS = {
  checkPassword: "GET",
  getUsers: "GET",
  getProfiles: "GET",
  getRooms: "GET",
  getRoom: "GET",
  deleteRoom: "DELETE",
  getRoomUsers: "GET",
  getMessages: "GET",
  getBulkMessages: "GET",
  syncRoom: "GET",
  unsendMessage: "DELETE",
  deleteMessage: "DELETE",
  getInbox: "GET",
  checkInbox: "GET",
  getBlocked: "GET",
  health: "GET",
  cleanupPresence: "GET",
  debugPresence: "GET",
  getConfig: "GET",
  listGroups: "GET",
  getUserRooms: "GET",
  getRoomMembers: "GET",
  getEphemeralRoom: "GET",
  destroyEphemeralRoom: "DELETE",
};
