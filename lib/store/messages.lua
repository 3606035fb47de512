-- Part of commit.lua: a room's messages.

function tests.no_repeat(check)
  local ok, newest = pcall(cjson.decode, redis.call('LINDEX', check.key, 0) or '')
  if ok and type(newest) == 'table' and newest.username == check.username
    and newest.content == check.content and (tonumber(newest.timestamp) or 1) > check.since then
    return 0
  end
end
