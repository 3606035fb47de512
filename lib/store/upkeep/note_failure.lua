#!lua flags=allow-key-locking
-- Notes a failed delivery. An outage begins anew after a success, a long quiet time, or a clock that was ahead.
local key, destination, status, now = KEYS[1], ARGV[1], ARGV[2], ARGV[3]
local QUIET_MS = 2 * 3600 * 1000 -- This is twice the longest wait between two tries.

local since, at = unpack(redis.call('HMGET', key, 'since ' .. destination, 'at ' .. destination))
if not since or tonumber(since) > tonumber(now) or tonumber(at) < tonumber(now) - QUIET_MS then since = now end
redis.call('HSET', key, 'since ' .. destination, since, 'at ' .. destination, now, 'status ' .. destination, status)
