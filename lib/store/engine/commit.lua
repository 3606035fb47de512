#!lua flags=allow-key-locking
-- Runs a Change. Answers the position of the check that failed and the seconds to wait, or 0 and what
-- the writes answered. The receipt keeps that, so a step that is resent after a lost reply runs once.
local receipt, plan = KEYS[1], cjson.decode(ARGV[1])

local stored = {}
for i, value in ipairs(redis.call('MGET', unpack(plan.reads))) do stored[plan.reads[i]] = value end
if stored[receipt] then return stored[receipt] end

-- A test answers nothing when it passes, and the seconds to wait when it fails.
local tests, writes = {}, {}

function tests.equal(check)
  if (stored[check.key] or '') ~= check.value then return 0 end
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

function writes.expire_with(write)
  local left = math.max(redis.call('PTTL', write.owner), 0)
  for _, key in ipairs(write.keys) do redis.call('PEXPIRE', key, left, 'LT') end
end

-- include engine/limits
-- include messages/writing

local outcome = { 0 }
for position, check in ipairs(plan.checks) do
  local wait = tests[check.name](check)
  if wait then
    outcome = { position, wait }
    break
  end
end
save_paces(outcome[1] == 0)
if outcome[1] == 0 then
  for _, write in ipairs(plan.writes) do
    for _, number in ipairs(writes[write.name](write) or {}) do outcome[#outcome + 1] = number end
  end
end
local answer = table.concat(outcome, ' ')
redis.call('SET', receipt, answer, 'EX', 30)
return answer
