#!lua flags=allow-key-locking
-- Answers the version, the cursor's timestamp (0 if it was deleted, -1 if it has no place),
-- the entries next to it with the nearest first, and what `cut` says of the rest.
-- include messages/cursor
local room, cursor, side = room_at(KEYS, 1), ARGV[1], ARGV[2]
local most, bytes, remembers_deleted = tonumber(ARGV[3]), tonumber(ARGV[4]), ARGV[5] == '1'

local newer, older, time
if cursor ~= '' then newer, older, time = cursor_position(room, cursor, remembers_deleted) end

local entries = {}
if not newer then
  if side ~= 'before' then entries = redis.call('LRANGE', room.list, 0, most) end
elseif side == 'before' then
  entries = redis.call('LRANGE', room.list, older, older + most)
elseif newer > 0 then
  local found = redis.call('LRANGE', room.list, math.max(newer - most - 1, 0), newer - 1)
  for i = #found, 1, -1 do entries[#entries + 1] = found[i] end
end
return { parse_stamp(redis.call('GET', room.stamp)).version, time or -1, cut(entries, most, bytes) }
