#!lua flags=no-writes,allow-key-locking
-- Answers the timestamp of each list's newest entry, or 0.
-- include messages/entries
local times = {}
for i, list in ipairs(KEYS) do times[i] = number_in(redis.call('LINDEX', list, 0) or '', 'timestamp') end
return times
