-- Part of commit.lua: a room's messages.

function tests.no_repeat(check)
  local ok, newest = pcall(cjson.decode, redis.call('LINDEX', check.key, 0) or '')
  if ok and type(newest) == 'table' and newest.username == check.username
    and newest.content == check.content and (tonumber(newest.timestamp) or 1) > check.since then
    return 0
  end
end

-- The stock client replaces any message whose id or clientId equals an incoming clientId.
local function is_taken(client_id, key)
  for _, entry in ipairs(redis.call('LRANGE', key, 0, 99)) do
    if entry:find(client_id, 1, true) then
      local ok, other = pcall(cjson.decode, entry)
      if ok and type(other) == 'table' and (other.id == cjson.decode(client_id)
        or other.clientId == cjson.decode(client_id)) then
        return true
      end
    end
  end
end

function writes.append(write)
  local hides = write.client_id ~= '' and is_taken(write.client_id, write.key)
  redis.call('LPUSH', write.key, hides and write.without_client_id or write.entry)
  redis.call('LTRIM', write.key, 0, write.keep - 1)
  return { hides and 1 or 0 }
end

function tests.held(check)
  if not redis.call('LPOS', check.key, check.entry) then return 0 end
end
