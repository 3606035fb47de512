-- Shared by the scripts that touch a room's messages: finding one without reading the whole list.
-- The list is the only copy. `places` ranks ids in the list's order, and goes on a little past its end.

local MOST_CHANGES = 100

local function room_at(keys, first)
  local list, version, places, changes, deleted, reads = unpack(keys, first, first + 5)
  return { list = list, version = version, places = places, changes = changes, deleted = deleted, reads = reads }
end

-- The room's version, and the version of its last bulk change.
local function parse_version(stored)
  local version, bulk = (stored or '0 0'):match('(%d+) (%d+)')
  return tonumber(version), tonumber(bulk)
end

-- These need no JSON parser, because a quote inside a JSON string is always escaped.
local function id_of(entry)
  return entry and entry:match('"id"%s*:%s*"([^"]*)"')
end

local function number_in(entry, field)
  return tonumber(entry:match('"' .. field .. '"%s*:%s*(%d+)') or 0)
end

-- An entry without a seq, from another writer, is placed just after the one before it.
local function rebuild(room, length)
  redis.call('DEL', room.places)
  local seen, seq, steps = {}, 0, 0
  for last = length - 1, 0, -1000 do
    local entries, scored = redis.call('LRANGE', room.list, math.max(last - 999, 0), last), {}
    for i = #entries, 1, -1 do
      local own, id = number_in(entries[i], 'seq'), id_of(entries[i])
      if own > seq then seq, steps = own, 0 else steps = steps + 1 end
      local place = string.format('%d.%06d', seq, steps)
      if not id or seen[id] then id = '#' .. place end
      seen[id] = true
      scored[#scored + 1] = place
      scored[#scored + 1] = id
    end
    redis.call('ZADD', room.places, unpack(scored))
  end
  local life = redis.call('PTTL', room.list)
  if life > 0 then redis.call('PEXPIRE', room.places, life) end
end

-- Whatever another writer adds or removes moves an end of the list out of line.
local function catch_up(room)
  local function is_in_line(index)
    local id = redis.call('ZREVRANGE', room.places, index, index)[1]
    return id and (id:sub(1, 1) == '#' or id == id_of(redis.call('LINDEX', room.list, index)))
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

local function place_of_deleted(room, id)
  for _, note in ipairs(redis.call('LRANGE', room.deleted, 0, -1)) do
    local place, its_id = note:match('(%S+) (.*)')
    if its_id == id then return place end
  end
end

-- Up to `most` of these entries within `bytes`, and the timestamp of the first that is left out, or -1.
local function cut(entries, most, bytes)
  local page = {}
  for _, entry in ipairs(entries) do
    bytes = bytes - #entry
    if #page == most or (#page > 0 and bytes < 0) then return page, number_in(entry, 'timestamp') end
    page[#page + 1] = entry
  end
  return page, -1
end
