#!lua flags=allow-key-locking
-- Runs a Change, and answers a JSON object. Its `failed` is the position of the check that failed, with the
-- seconds to `wait`. If all checks pass, `failed` is 0 and each write's answer is under that write's position.
-- The receipt keeps the answer, so a Change that is sent again after a lost reply runs only once.
-- include engine/parts
local receipt, plan = KEYS[1], cjson.decode(ARGV[1])

-- The first keys are strings, which one MGET reads for all the checks and writes. A missing one is false.
local stored = {}
for i, value in ipairs(get_many(1, plan.strings)) do stored[KEYS[i]] = value end
if stored[receipt] then return stored[receipt] end

-- A test answers nothing when it passes, and the seconds to wait when it fails.
local tests, writes = {}, {}

function tests.one_of(check)
  for _, value in ipairs(check.values) do
    if (stored[check.key] or '') == value then return end
  end
  return 0
end

function tests.in_any(check)
  for _, key in ipairs(check.keys) do
    if stored[key] == check.value then return end
  end
  return 0
end

function tests.present(check)
  if not stored[check.key] then return 0 end
end

function tests.between(check)
  local found = tonumber(redis.call(unpack(check.command)) or 0)
  if found < check.least or found > check.most then return 0 end
end

function tests.never()
  return 0
end

function writes.command(write)
  redis.call(unpack(write.command))
end

function writes.count(write)
  return redis.call(unpack(write.command))
end

function writes.expire_with(write)
  local left = math.max(redis.call('PTTL', write.owner), 0)
  for _, key in ipairs(write.keys) do redis.call('PEXPIRE', key, left) end
end

-- include engine/limits
-- include messages/writing
-- include messages/removal
-- include messages/appending
-- include messages/reactions
-- include messages/imports
-- include people/bans
-- include rooms/former

local outcome = { failed = 0 }
for position, check in ipairs(plan.checks) do
  outcome.wait = tests[check.name](check)
  if outcome.wait then
    outcome.failed = position
    break
  end
end
save_paces(outcome.failed == 0)
if outcome.failed == 0 then
  for position, write in ipairs(plan.writes) do outcome[tostring(position)] = writes[write.name](write) end
end
save_stamps()
local answer = cjson.encode(outcome)
if not plan.repeatable then redis.call('SET', receipt, answer, 'EX', 30) end
return answer
