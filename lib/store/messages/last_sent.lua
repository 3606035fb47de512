#!lua flags=allow-key-locking
-- The first half of the keys are stamps, and the second half their rooms' lists. Puts the timestamp of each
-- list's newest entry into its stamp, and answers the stamps.
-- include engine/parts
-- include messages/entries
-- include messages/stamps
local count, words = #KEYS / 2, {}
local stamps = get_many(1, count)
for i = 1, count do
  local stamp = parse_stamp(stamps[i])
  stamp.sent_at = number_in(redis.call('LINDEX', KEYS[count + i], 0) or '', 'timestamp')
  stamps[i] = format_stamp(stamp)
  words[2 * i - 1], words[2 * i] = KEYS[i], stamps[i]
end
call_in_parts('MSET', nil, words, redis.pcall) -- the database may be full
return stamps
