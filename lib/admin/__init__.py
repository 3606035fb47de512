"""Running the chat: moderation, reports, lists, exports, its status and its upkeep."""
