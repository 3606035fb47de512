#!lua flags=allow-key-locking
-- Runs one step of copying a room while people write to it. room_copy.py has the method, and names the answer's parts.
-- include messages/places
local id, after, since, page_size = ARGV[1], ARGV[2], tonumber(ARGV[3]), tonumber(ARGV[4])
local room, all_rooms, former_members = room_at(KEYS, 1), KEYS[#KEYS - 1], KEYS[#KEYS]
local stamp, length = parse_stamp(redis.call('GET', room.stamp)), redis.call('LLEN', room.list)

local function words_of(key, kind, first)
  if kind == 'string' then return { redis.call('GET', key) } end
  if kind == 'list' then return redis.call('LRANGE', key, first, -1) end
  if kind == 'zset' then return redis.call('ZREVRANGE', key, first, -1, 'WITHSCORES') end
  return redis.call(kind == 'set' and 'SMEMBERS' or 'HGETALL', key)
end

-- Returns all that is stored of the room, but for the messages and places that have been paged through.
local function the_rest(paged)
  local values = {}
  for i = 1, #KEYS - 2 do
    local key = KEYS[i]
    local kind = redis.call('TYPE', key).ok
    if kind ~= 'none' then
      local first = (key == room.list or key == room.places) and paged or 0
      values[#values + 1] = { key, kind, redis.call('PTTL', key), words_of(key, kind, first) }
    end
  end
  local former = redis.call('ZRANGEBYLEX', former_members, '[#' .. id .. ':', '(#' .. id .. ';')
  return { values, redis.call('SISMEMBER', all_rooms, id), former }
end

-- A short room is read in one step. It needs no places, so nothing is written for it.
if after == '' and length <= page_size then return { stamp.version, 0, {}, {}, {}, the_rest(0) } end

local changed = after == '' and {} or redis.call('ZRANGEBYSCORE', room.changes, since + 1, '+inf')
if after ~= '' and (stamp.version < since or stamp.bulk > since or #changed > MOST_CHANGES) then return {} end
catch_up(room)
for i, changed_id in ipairs(changed) do
  local _, entry = look_up(room, changed_id)
  changed[i] = { changed_id, entry or '' }
end

local left = after == '' and length or math.min(length, redis.call('ZCOUNT', room.places, '(' .. after, '+inf'))
local first = math.max(left - page_size, 0)
local entries = left > 0 and redis.call('LRANGE', room.list, first, left - 1) or {}
local places = left > 0 and redis.call('ZREVRANGE', room.places, first, left - 1, 'WITHSCORES') or {}
return { stamp.version, length, changed, entries, places, first == 0 and the_rest(length) or {} }
