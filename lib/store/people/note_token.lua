#!lua flags=allow-key-locking
-- Restarts a live token's life. If a token's key went before its time, notes it as revoked, so that it
-- cannot pass for a lapsed one later. A full database may refuse these writes, which must not fail a read.
local token_key, lapses, last_key, inherited_key = unpack(KEYS)
local token, is_live, now, life_seconds, memory_seconds = unpack(ARGV)

local function note(lapse)
  redis.pcall('ZADD', lapses, lapse, token)
  redis.pcall('EXPIRE', lapses, memory_seconds)
end

if is_live == '1' then
  if redis.pcall('EXPIRE', token_key, life_seconds) == 1 then
    note(string.format('%.0f', now + life_seconds * 1000))
  end
  return
end

redis.pcall('DEL', token_key)
local records = redis.call('MGET', last_key, inherited_key)
local ok, last = pcall(cjson.decode, records[1] or '')
local is_last = ok and type(last) == 'table' and last.token == token
local lapse = redis.call('ZSCORE', lapses, token) or is_last and last.expiredAt
  or cjson.decode(records[2] or '{}')[token]
if (tonumber(lapse or 0) or 0) > tonumber(now) then
  note(0)
  if is_last then redis.pcall('DEL', last_key) end
end
