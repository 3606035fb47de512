#!lua flags=allow-key-locking
-- Answers a message's entry, and otherwise 1 if it is known to have been deleted, or 0.
-- include messages/places
local room, id = room_at(KEYS, 1), ARGV[1]

local _, entry = locate(room, id)
return entry or (find_deleted(room, id) and 1 or 0)
