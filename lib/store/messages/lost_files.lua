#!lua flags=allow-key-locking
-- Looks through part of a room's files. Answers those whose message has gone or expired, and the timestamp of
-- the oldest of the others, or 0.
-- include messages/places
local room, files = room_at(KEYS, 1), KEYS[ROOM_KEYS + 1]
local expired_up_to = tonumber(ARGV[3])

local length = catch_up(room)
local found, ids = redis.call('ZRANGE', files, ARGV[1], ARGV[2], 'WITHSCORES'), {}
for i = 1, #found, 2 do ids[#ids + 1] = found[i]:match('/(.*)/') end
local places = call_in_parts('ZMSCORE', room.places, ids)
-- Places outlast their messages for a while, so the list's length says which is the oldest that counts.
local last = length > 0 and redis.call('ZREVRANGE', room.places, length - 1, length - 1, 'WITHSCORES')[2]

local lost, oldest = {}, 0
for i = 1, #ids do
  local time = tonumber(found[2 * i])
  if not (last and places[i]) or tonumber(places[i]) < tonumber(last) or time <= expired_up_to then
    lost[#lost + 1] = found[2 * i - 1]
  elseif oldest == 0 then
    oldest = time
  end
end
return { lost, oldest }
