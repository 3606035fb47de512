#!lua flags=allow-key-locking
-- For the oldest messages after a seq, answers who sent each, when, and whom it mentions, oldest first.
-- The time of an imported message is 0.
-- With a seq of -1 it starts among the newest instead.
-- include messages/places
local room, after, most = room_at(KEYS, 1), tonumber(ARGV[1]), tonumber(ARGV[2])

local count = math.min(catch_up(room), after < 0 and most or redis.call('ZCOUNT', room.places, after + 1, '+inf'))
local entries = count > 0 and redis.call('LRANGE', room.list, math.max(count - most, 0), count - 1) or {}
local headings = {}
for i = #entries, 1, -1 do
  local entry = entries[i]
  local seq = number_in(entry, 'seq')
  if seq > math.max(after, 0) then
    local author = text_in(entry, 'username') or ''
    local time = imported_after(entry) and 0 or number_in(entry, 'timestamp')
    headings[#headings + 1] = { id_of(entry) or '', seq, time, author, mentions_in(entry), mentions_everyone(entry) and 1 or 0 }
  end
end
return { count > most and 1 or 0, headings }
