-- Part of commit.lua: the rate limits.

-- Returns the seconds that a key has left. After the clock is set back, it seems to have more than it was given.
local function time_left(key, given)
  local left = redis.call('TTL', key)
  if left >= 0 and left <= given then return left end
  redis.call('EXPIRE', key, given)
  return given
end

function tests.unblocked(check)
  if stored[check.key] then return time_left(check.key, check.seconds) end
end

function tests.allowed(check)
  local count = (check.may_go_uncounted and redis.pcall or redis.call)('INCR', check.key)
  if type(count) == 'table' then return end -- the database takes no writes
  if count == 1 then redis.call('EXPIRE', check.key, check.seconds) end
  local left = count == 1 and check.seconds or time_left(check.key, check.seconds)
  if count <= check.most then return end
  if not check.block then return left end
  redis.call('SET', check.block, 1, 'EX', check.block_seconds)
  return check.block_seconds
end

-- All the windows of a pace share one key, so that counting in them costs one write.
local paces = {}
local SKEW_MS = 15000 -- a slow request, or another machine, may have read the time this much earlier

function tests.paced(check)
  local pace = paces[check.key] or { windows = cjson.decode(stored[check.key] or '{}'), check = check }
  paces[check.key] = pace
  local window = pace.windows[tostring(check.seconds)]
  -- A window that ends too far ahead was opened before the clock was set back.
  if not window or window.ends <= check.now or window.ends > check.now + check.seconds * 1000 + SKEW_MS then
    window = { count = 0, ends = check.now + check.seconds * 1000 }
    pace.windows[tostring(check.seconds)] = window
  end
  window.count = window.count + (check.weight or 1)
  if window.count + (tonumber(stored[check.counted_elsewhere] or 0) or 0) > check.most then
    return math.ceil((window.ends - check.now) / 1000)
  end
end

local function save_pace(key, pace)
  local life = 1
  for _, window in pairs(pace.windows) do life = math.max(life, window.ends - pace.check.now) end
  redis.call('SET', key, cjson.encode(pace.windows), 'PX', life)
end

local function save_paces(passed)
  for key, pace in pairs(paces) do
    if passed or pace.check.counts_refusals then save_pace(key, pace) end
  end
end

function writes.tally(write)
  local wait = tests.paced(write)
  save_pace(write.key, paces[write.key])
  return not wait
end
