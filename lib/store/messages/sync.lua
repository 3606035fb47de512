#!lua flags=allow-key-locking
-- Answers the version, 1 for a reset, the read marks, the deleted ids, the entries, and what `cut` says
-- of the rest.
-- include messages/places
local room, since = room_at(KEYS, 1), tonumber(ARGV[1])
local reset_size, bytes, most_readers = tonumber(ARGV[2]), tonumber(ARGV[3]), tonumber(ARGV[4])
local stored_stamp, is_managed = unpack(redis.call('MGET', room.stamp, KEYS[ROOM_KEYS + 1]))
local stamp = parse_stamp(stored_stamp)
local version = stamp.version

local function later_in(key)
  return redis.call('ZREVRANGEBYSCORE', key, '+inf', since + 1, 'LIMIT', 0, MOST_CHANGES + 1)
end

-- Returns nil when over 100 messages changed or they are too large, so that the caller resets.
local function difference()
  local length = catch_up(room)
  local sent, changed, is_sent, older = later_in(room.places), later_in(room.changes), {}, {}
  for _, id in ipairs(sent) do is_sent[id] = true end
  for _, id in ipairs(changed) do
    if not is_sent[id] then older[#older + 1] = id end
  end
  if #sent + #older > MOST_CHANGES then return end

  local deleted, found = {}, {}
  for _, id in ipairs(older) do
    local index, entry = look_up(room, id)
    if index then found[#found + 1] = { index, entry } else deleted[#deleted + 1] = id end
  end
  table.sort(found, function(a, b) return a[1] < b[1] end)
  local entries = #sent > 0 and redis.call('LRANGE', room.list, 0, #sent - 1) or {}
  for _, pair in ipairs(found) do entries[#entries + 1] = pair[2] end
  if #cut(entries, #entries, bytes) < #entries then return end

  -- A client drops what passes the history limit by itself, but among deletions it cannot count which.
  local most_sends = math.min(version - since - #changed, MOST_CHANGES)
  if #deleted > 0 and most_sends > 0 then
    for _, id in ipairs(redis.call('ZREVRANGE', room.places, length, length + most_sends - 1)) do
      deleted[#deleted + 1] = id
    end
  end
  return deleted, entries
end

local reads = {}
if most_readers > 0 and (is_managed or redis.call('HLEN', room.reads) <= most_readers) then
  reads = redis.call('HGETALL', room.reads)
end

if since == version then return { version, 0, reads, {}, {}, -1 } end
if since >= stamp.bulk and since < version then
  local deleted, entries = difference()
  if deleted then return { version, 0, reads, deleted, entries, -1 } end
end
return { version, 1, reads, {}, cut(redis.call('LRANGE', room.list, 0, reset_size), reset_size, bytes) }
