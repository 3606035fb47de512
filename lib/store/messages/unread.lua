#!lua flags=no-writes,allow-key-locking
-- Answers, for each room, its version, the reader's mark or -1, how many held messages follow the mark,
-- and its newest entry. The arguments after the first two say up to when each room's messages have expired.
-- include messages/places
local reader, most = ARGV[1], tonumber(ARGV[2])

local rooms, version_keys = {}, {}
for i = 1, #KEYS / ROOM_KEYS do
  rooms[i] = room_at(KEYS, ROOM_KEYS * (i - 1) + 1)
  version_keys[i] = rooms[i].stamp
end

local answers = redis.call('MGET', unpack(version_keys))
for i, room in ipairs(rooms) do
  local version, mark = parse_stamp(answers[i]).version, tonumber(redis.call('HGET', room.reads, reader) or -1)
  local after, unread = math.max(mark, 0), 0
  local entries = redis.call('LRANGE', room.list, 0, math.max(math.min(version - after, most), 1) - 1)
  for _, entry in ipairs(entries) do
    if number_in(entry, 'seq') > after and number_in(entry, 'timestamp') > tonumber(ARGV[i + 2]) then
      unread = unread + 1
    end
  end
  answers[i] = { version, mark, unread, entries[1] or '' }
end
return answers
