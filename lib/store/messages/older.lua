#!lua flags=allow-key-locking
-- Reads one room from its cursor and then the following rooms, newest first, until `most` or `bytes` is spent.
-- KEYS has the first room's keys, and then each following room's list.
-- Answers, for each room that it reached, the entries and what `cut` says of the rest.
-- include messages/cursor
local room, cursor, known_place = room_at(KEYS, 1), ARGV[1], tonumber(ARGV[2]) > 0 and ARGV[2]
local most, bytes = tonumber(ARGV[3]), tonumber(ARGV[4])

local first = cursor == '' and 0 or select(2, cursor_position(room, cursor, true, known_place))
local slices = {}
for i, list in ipairs({ room.list, unpack(KEYS, ROOM_KEYS + 1) }) do
  local entries, next_timestamp = cut(first and redis.call('LRANGE', list, first, first + most) or {}, most, bytes)
  slices[i] = { entries, next_timestamp }
  first, most = 0, most - #entries
  for _, entry in ipairs(entries) do bytes = bytes - #entry end
  if next_timestamp >= 0 or most <= 0 or bytes <= 0 then break end
end
return slices
