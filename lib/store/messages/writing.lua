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

-- Returns the newest 100 entries, as they were before the writes.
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

-- Holds the index and entry of each message that a check found, for the write that follows.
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

-- `entry` comes without its version.
local function replace(room, id, entry)
  local version = note_changes(room, { id })
  redis.call('LSET', room.list, held[id].index, with_number(entry, 'version', version))
  return version
end

function writes.replace(write)
  return replace(room_at(write.room, 1), write.id, write.entry)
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
