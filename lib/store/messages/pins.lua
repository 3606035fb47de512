#!lua flags=allow-key-locking
-- Answers the entries of a room's pinned messages, newest first, and drops the pins of those that have gone.
-- include messages/places
local room, pins = room_at(KEYS, 1), KEYS[ROOM_KEYS + 1]

local found = {}
for _, id in ipairs(redis.call('SMEMBERS', pins)) do
  local index, entry = locate(room, id)
  if index then
    found[#found + 1] = { index = index, entry = entry }
  else
    redis.pcall('SREM', pins, id) -- The read must go on while the database takes no writes.
  end
end
table.sort(found, function(a, b) return a.index < b.index end)

local entries = {}
for i, pin in ipairs(found) do entries[i] = pin.entry end
return entries
