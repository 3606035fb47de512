#!lua flags=allow-key-locking
-- Takes what is due from each queue, and answers it. Each is put off until `lease`, so that no other tick
-- takes it meanwhile, and so that it comes due again if this tick dies.
local now, lease = ARGV[1], ARGV[2]
local claimed = {}
for i, queue in ipairs(KEYS) do
  local words = {}
  claimed[i] = redis.call('ZRANGEBYSCORE', queue, '-inf', now, 'LIMIT', 0, ARGV[2 + i])
  for j, name in ipairs(claimed[i]) do words[2 * j - 1], words[2 * j] = lease, name end
  if #words > 0 then redis.call('ZADD', queue, unpack(words)) end
end
return claimed
