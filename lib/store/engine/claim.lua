#!lua flags=allow-key-locking
-- Takes the jobs that are due from each queue, and answers them with their scores. Each is put off until
-- `lease`, so that no other tick takes it meanwhile, and so that it comes due again if this tick dies.
local lease, claimed = ARGV[1], {}
for i, queue in ipairs(KEYS) do
  local due_before, most, words = ARGV[2 * i], ARGV[2 * i + 1], {}
  claimed[i] = redis.call('ZRANGEBYSCORE', queue, '-inf', '(' .. due_before, 'WITHSCORES', 'LIMIT', 0, most)
  for j = 1, #claimed[i], 2 do words[j], words[j + 1] = lease, claimed[i][j] end
  if #words > 0 then redis.call('ZADD', queue, unpack(words)) end
end
return claimed
