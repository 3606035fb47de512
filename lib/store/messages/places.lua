-- Shared by the scripts that touch a room's messages: finding one without reading the whole list.
-- The list is the only copy of the messages. The sorted set `places` has their ids in the same order, so an
-- id's rank there is its index in the list. It also keeps the last few ids that dropped off the list's end.
-- include engine/parts
-- include messages/entries
-- include messages/stamps

local MOST_CHANGES = 100
local ROOM_KEYS = 7
local REBUILD_STEP = 2000
local REBUILT = '0 ' -- in the list of deleted messages: the places noted before this line no longer hold

local function room_at(keys, first)
  local list, stamp, places, changes, deleted, reads, next_places = unpack(keys, first, first + ROOM_KEYS - 1)
  return {
    list = list, stamp = stamp, places = places, changes = changes, deleted = deleted, reads = reads,
    next_places = next_places,
  }
end

-- An entry without an id of its own has a made-up one, which starts with #.
local function is_at(room, id, index)
  return id and (id:sub(1, 1) == '#' or id == id_of(redis.call('LINDEX', room.list, index)))
end

-- Returns how many entries an earlier step has placed, counted from the oldest, and the last place it gave.
local function rebuilt_so_far(room, length)
  local last = redis.call('ZREVRANGE', room.next_places, 0, 0, 'WITHSCORES')
  if not last[1] then return 0, 0 end
  local trimmed = redis.call('ZRANK', room.next_places, id_of(redis.call('LINDEX', room.list, -1)) or '') or 0
  local done = redis.call('ZCARD', room.next_places) - trimmed
  if done <= length and is_at(room, last[1], length - done) then return done, tonumber(last[2]) end
  redis.call('DEL', room.next_places)
  return 0, 0
end

-- A message's place is its seq. One without a seq, from another writer, goes just after the one before it.
-- A long list takes several steps. Until the last, this raises an error that has the caller send again.
local function rebuild(room, length)
  local done, place = rebuilt_so_far(room, length)
  local seq, steps = math.floor(place), math.floor(place % 1 * 1e6 + 0.5)
  local first = math.max(length - done - REBUILD_STEP, 0)
  local entries = done < length and redis.call('LRANGE', room.list, first, length - done - 1) or {}
  local ids, seen, scored = {}, {}, {}
  for i, entry in ipairs(entries) do ids[i] = id_of(entry) or '' end
  local placed = done > 0 and call_in_parts('ZMSCORE', room.next_places, ids) or {}
  for i = #entries, 1, -1 do
    local own, id = number_in(entries[i], 'seq'), ids[i]
    if own > seq then seq, steps = own, 0 else steps = steps + 1 end
    place = string.format('%d.%06d', seq, steps)
    if id == '' or seen[id] or placed[i] then id = '#' .. place end
    seen[id] = true
    scored[#scored + 1] = place
    scored[#scored + 1] = id
  end
  call_in_parts('ZADD', room.next_places, scored)
  if first > 0 then
    redis.call('EXPIRE', room.next_places, 600)
    error('STILL_INDEXING')
  end
  redis.call('RENAME', room.next_places, room.places)
  local life = redis.call('PTTL', room.list)
  if life > 0 then redis.call('PEXPIRE', room.places, life) else redis.call('PERSIST', room.places) end
  redis.call('LPUSHX', room.deleted, REBUILT)
end

-- Rebuilds `places` if another writer has changed the list, which always moves one of its ends out of line.
local function catch_up(room)
  local function is_in_line(index)
    return is_at(room, redis.call('ZREVRANGE', room.places, index, index)[1], index)
  end
  local length = redis.call('LLEN', room.list)
  if length > 0 and not (is_in_line(0) and is_in_line(length - 1)) then rebuild(room, length) end
  return length
end

local function look_up(room, id)
  local index = redis.call('ZREVRANK', room.places, id)
  local entry = index and redis.call('LINDEX', room.list, index)
  if id_of(entry) == id then return index, entry end
end

local function locate(room, id)
  local index, entry = look_up(room, id)
  if index then return index, entry end
  catch_up(room)
  return look_up(room, id)
end

-- Returns whether this message is among the last 1,000 deleted, and its place if that still holds.
local function find_deleted(room, id)
  local places_hold = true
  for _, note in ipairs(redis.call('LRANGE', room.deleted, 0, -1)) do
    local place, its_id = note:match('(%S+) (.*)')
    if its_id == id then return true, places_hold and place end
    places_hold = places_hold and note ~= REBUILT
  end
  return false
end

-- Returns up to `most` of these entries within `bytes`, and the timestamp of the first one left out, or -1.
local function cut(entries, most, bytes)
  local page = {}
  for _, entry in ipairs(entries) do
    bytes = bytes - #entry
    if #page == most or (#page > 0 and bytes < 0) then return page, number_in(entry, 'timestamp') end
    page[#page + 1] = entry
  end
  return page, -1
end
