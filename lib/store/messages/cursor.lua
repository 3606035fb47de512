-- Shared by the scripts that read on from a message, which may have been deleted since.
-- include messages/places

-- Returns how many entries are newer than the cursor, the index of the first older one, and the cursor's
-- timestamp, which is 0 if it was deleted. Returns nothing if it has no place.
local function cursor_position(room, cursor, remembers_deleted, known_place)
  local index, entry = locate(room, cursor)
  if index then return index, index + 1, number_in(entry, 'timestamp') end
  local place = known_place or (remembers_deleted and select(2, find_deleted(room, cursor)))
  local newer = place and redis.call('ZCOUNT', room.places, '(' .. place, '+inf')
  if newer and newer <= redis.call('LLEN', room.list) then return newer, newer, 0 end
end
