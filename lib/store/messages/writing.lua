-- Part of commit.lua: changing a room's messages. Each change takes the room's next version.
-- include messages/places

-- Stamps are changed in memory, and saved together at the end of the commit.
local changed_stamps = {}

local function stamp_to_change(key)
  changed_stamps[key] = changed_stamps[key] or parse_stamp(stored[key])
  return changed_stamps[key]
end

local function save_stamps()
  local words = {}
  for key, stamp in pairs(changed_stamps) do
    words[#words + 1] = key
    words[#words + 1] = format_stamp(stamp)
  end
  call_in_parts('MSET', nil, words)
end

local function next_version(room)
  local stamp = stamp_to_change(room.stamp)
  stamp.version = stamp.version + 1
  return stamp.version
end

function tests.version(check)
  if parse_stamp(stored[check.stamp]).version ~= check.version then return 0 end
end

function writes.start(write)
  local room = room_at(write.room, 1)
  local stamp = stamp_to_change(room.stamp)
  stamp.sent_at = 0
  if stored[write.floor] then -- after a restore, a client may hold a room of this id that the backup did not
    stamp.version = math.max(stamp.version, tonumber(stored[write.floor]))
    stamp.bulk = stamp.version
  end
  if stored[room.stamp] then
    redis.call('DEL', unpack(write.room))
    note_bulk_change(stamp).revision = stamp.revision + 1
  end
end

function writes.revise(write)
  if #write.command == 0 or redis.call(unpack(write.command)) > 0 then
    local stamp = stamp_to_change(write.stamp)
    stamp.revision = stamp.revision + 1
  end
end

local newest_of = {}

-- The newest 100 entries, as they were before the writes.
local function newest(room)
  newest_of[room.list] = newest_of[room.list] or redis.call('LRANGE', room.list, 0, 99)
  return newest_of[room.list]
end

local function with_number(json, field, number)
  return string.format('{"%s":%d,', field, number) .. json:sub(2)
end

-- Gives each of these edited or deleted messages a version, for syncs to find. Returns the last.
local function note_changes(room, ids)
  local scored = {}
  for i, id in ipairs(ids) do scored[2 * i - 1], scored[2 * i] = next_version(room), id end
  redis.call('ZADD', room.changes, unpack(scored))
  redis.call('ZREMRANGEBYRANK', room.changes, 0, -MOST_CHANGES - 2)
  return scored[#scored - 1]
end

-- The stock syaOS client replaces any message whose id or clientId equals an incoming clientId.
local function is_taken(room, quoted)
  local client_id = cjson.decode(quoted)
  for _, entry in ipairs(newest(room)) do
    local other = entry:find(quoted, 1, true) and decoded(entry) or {}
    if other.id == client_id or other.clientId == client_id then return true end
  end
end

-- Just after a push, returns how many of the list's first `length` entries have not expired.
-- It searches from the oldest in growing steps, since few have expired as a rule.
local function count_alive(room, length, expired_up_to)
  local function has_expired(index)
    local entry = newest(room)[index] or redis.call('LINDEX', room.list, index)
    return number_in(entry, 'timestamp') <= expired_up_to
  end
  local alive, step = 1, 1
  while alive < length do
    local index = math.max(length - step, math.floor((alive + length) / 2))
    if has_expired(index) then length, step = index, step * 2 else alive = index + 1 end
  end
  return alive
end

function tests.no_repeat(check)
  local last = decoded(newest(room_at(check.room, 1))[1])
  if last.username == check.username and last.content == check.content
    and (tonumber(last.timestamp) or 1) > check.since then
    return 0
  end
end

-- The index and entry of each message that a check found, for the write that follows.
local held = {}

function tests.held(check)
  local room = room_at(check.room, 1)
  -- A deleted message's place is noted for paging, so its neighbours need their places first.
  if check.to_remove and redis.call('ZCARD', room.places) < redis.call('LLEN', room.list) then catch_up(room) end
  for _, id in ipairs(check.ids) do
    local index, entry = locate(room, id)
    if not entry or entry ~= (check.entry or entry) then return 0 end
    if check.edited_at and number_in(entry, 'editedAt') ~= check.edited_at then return 0 end
    held[id] = { index = index, entry = entry }
  end
end

function writes.append(write)
  local room = room_at(write.room, 1)
  local head, version = newest(room)[1], next_version(room)
  local function numbered(json) return with_number(with_number(json, 'version', version), 'seq', version) end
  if head and number_in(head, 'seq') == 0 and redis.call('ZREVRANK', room.places, id_of(head) or '') ~= 0 then
    -- Another writer's message has no place. Once ours is on top of it, catch_up could not tell.
    redis.call('DEL', room.places)
  end
  local hides = write.retry and is_taken(room, write.retry.client_id)
  local entry = write.entry
  if write.retry and not hides then entry = entry:sub(1, -2) .. ',"clientId":' .. write.retry.client_id .. '}' end
  local length = redis.call('LPUSH', room.list, numbered(entry))
  redis.call('ZADD', room.places, version, write.id)
  stamp_to_change(room.stamp).sent_at = write.now

  local kept = math.min(length, write.keep)
  if write.expired_up_to > 0 then kept = count_alive(room, kept, write.expired_up_to) end
  if kept < length then
    redis.call('LTRIM', room.list, 0, kept - 1)
    if write.after_trim then redis.call(unpack(write.after_trim)) end
  end
  -- A list that was empty may have expired whole, and left its places behind.
  if kept < length or (length == 1 and version > 1) then
    redis.call('ZREMRANGEBYRANK', room.places, 0, -kept - MOST_CHANGES - 2)
  end

  if write.retry then redis.call('SET', write.retry.key, numbered(write.retry.note), 'EX', write.retry.seconds) end
  if write.reader ~= '' then redis.call('HSET', room.reads, write.reader, version) end
  return { version = version, hides_client_id = hides or false }
end

-- `entry` comes without its version.
local function replace(room, id, entry)
  local version = note_changes(room, { id })
  redis.call('LSET', room.list, held[id].index, with_number(entry, 'version', version))
  return version
end

function writes.replace(write)
  return replace(room_at(write.room, 1), write.id, write.entry)
end

-- The entries are first overwritten with a marker, so that one pass over the list removes them all.
function writes.remove(write)
  local room, marker = room_at(write.room, 1), '{"removed":true}'
  local notes, takes_newest = redis.call('ZMSCORE', room.places, unpack(write.ids)), false
  for i, id in ipairs(write.ids) do
    notes[i] = notes[i] .. ' ' .. id
    takes_newest = takes_newest or held[id].index == 0
    redis.call('LSET', room.list, held[id].index, marker)
  end
  redis.call('LREM', room.list, #write.ids, marker)
  redis.call('ZREM', room.places, unpack(write.ids))
  redis.call('LPUSH', room.deleted, unpack(notes))
  redis.call('LTRIM', room.deleted, 0, 999)
  if takes_newest then
    stamp_to_change(room.stamp).sent_at = number_in(redis.call('LINDEX', room.list, 0) or '', 'timestamp')
  end
  return note_changes(room, write.ids)
end

function writes.mark_read(write)
  local was = tonumber(redis.call('HGET', write.reads, write.reader) or 0)
  local mark = math.max(was, math.min(write.seq, parse_stamp(stored[write.stamp]).version))
  redis.call('HSET', write.reads, write.reader, mark)
  redis.call('HSET', write.own_marks, write.room_id, mark)
  return { seq = mark, has_moved = mark > was }
end

function writes.start_marks(write)
  local version, words = stamp_to_change(write.stamp).version, {}
  for i, reader in ipairs(write.readers) do words[2 * i - 1], words[2 * i] = reader, version end
  if version > 0 then call_in_parts('HSET', write.reads, words) end
end
