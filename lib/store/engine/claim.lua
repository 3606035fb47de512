#!lua flags=allow-key-locking
-- Takes the jobs that are due from each queue, and answers them with their scores. Each is put off until
-- `lease`, so that no other tick takes it meanwhile, and so that it comes due again if this tick dies.
local due_before, lease, claimed = ARGV[1], ARGV[2], {}

-- A job that is due after `latest` was dated by a clock that was ahead, so it is taken now.
-- Looking at the last job first keeps an empty queue at one command.
local function jobs_to_take(queue, most, latest)
  local last = latest ~= '' and redis.call('ZRANGE', queue, -1, -1, 'WITHSCORES')
  if last and #last == 0 then return last end
  local due = redis.call('ZRANGEBYSCORE', queue, '-inf', '(' .. due_before, 'WITHSCORES', 'LIMIT', 0, most)
  if #due > 0 or not last or tonumber(last[2]) <= tonumber(latest) then return due end
  return redis.call('ZRANGEBYSCORE', queue, '(' .. latest, '+inf', 'WITHSCORES', 'LIMIT', 0, most)
end

for i, queue in ipairs(KEYS) do
  local words = {}
  claimed[i] = jobs_to_take(queue, ARGV[2 * i + 1], ARGV[2 * i + 2])
  for j = 1, #claimed[i], 2 do words[j], words[j + 1] = lease, claimed[i][j] end
  if #words > 0 then redis.call('ZADD', queue, unpack(words)) end
end
return claimed
