-- Part of commit.lua: changing a room's messages. Each change takes the room's next version.
-- include messages/places

local newest_of = {}

local function newest(room)
  newest_of[room.list] = newest_of[room.list] or redis.call('LRANGE', room.list, 0, 99)
  return newest_of[room.list]
end

local function advance(room)
  local version, bulk = parse_version(stored[room.version])
  stored[room.version] = string.format('%d %d', version + 1, bulk)
  redis.call('SET', room.version, stored[room.version])
  return version + 1
end

local function with_number(json, field, number)
  return string.format('{"%s":%d,', field, number) .. json:sub(2)
end

local function note_change(room, id)
  local version = advance(room)
  redis.call('ZADD', room.changes, version, id)
  redis.call('ZREMRANGEBYRANK', room.changes, 0, -MOST_CHANGES - 2)
  return version
end

-- The stock client replaces any message whose id or clientId equals an incoming clientId.
local function is_taken(room, quoted)
  local client_id = cjson.decode(quoted)
  for _, entry in ipairs(newest(room)) do
    local other = entry:find(quoted, 1, true) and decoded(entry) or {}
    if other.id == client_id or other.clientId == client_id then return true end
  end
end

function tests.no_repeat(check)
  local last = decoded(newest(room_at(check.room, 1))[1])
  if last.username == check.username and last.content == check.content
    and (tonumber(last.timestamp) or 1) > check.since then
    return 0
  end
end

function tests.held(check)
  local _, entry = locate(room_at(check.room, 1), check.id)
  if not entry or (check.entry ~= '' and entry ~= check.entry) then return 0 end
end

function writes.append(write)
  local room = room_at(write.room, 1)
  local head, version = newest(room)[1], advance(room)
  local function numbered(json) return with_number(with_number(json, 'version', version), 'seq', version) end
  if head and number_in(head, 'seq') == 0 and redis.call('ZREVRANK', room.places, id_of(head) or '') ~= 0 then
    redis.call('DEL', room.places) -- another writer's entry is about to be buried, where no end would show it
  end
  local hides = write.retry and is_taken(room, write.retry.client_id)
  local length = redis.call('LPUSH', room.list, numbered(hides and write.retry.hidden or write.entry))
  redis.call('ZADD', room.places, version, write.id)
  if length > write.keep then
    redis.call('LTRIM', room.list, 0, write.keep - 1)
    redis.call('ZREMRANGEBYRANK', room.places, 0, -write.keep - MOST_CHANGES - 2)
  end
  if write.retry then redis.call('SET', write.retry.key, numbered(write.retry.note), 'EX', write.retry.seconds) end
  if write.reader ~= '' then redis.call('HSET', room.reads, write.reader, version) end
  return { version = version, hides_client_id = hides or false }
end

function writes.replace(write)
  local room = room_at(write.room, 1)
  local index, version = locate(room, write.id), note_change(room, write.id)
  redis.call('LSET', room.list, index, with_number(write.entry, 'version', version))
  return version
end

function writes.remove(write)
  local room = room_at(write.room, 1)
  local _, entry = locate(room, write.id)
  redis.call('LPUSH', room.deleted, redis.call('ZSCORE', room.places, write.id) .. ' ' .. write.id)
  redis.call('LTRIM', room.deleted, 0, 999)
  redis.call('LREM', room.list, 1, entry)
  redis.call('ZREM', room.places, write.id)
  return note_change(room, write.id)
end

function writes.mark_read(write)
  local room = room_at(write.room, 1)
  local was = tonumber(redis.call('HGET', room.reads, write.reader) or 0)
  local mark = math.max(was, math.min(write.seq, (parse_version(stored[room.version]))))
  redis.call('HSET', room.reads, write.reader, mark)
  return { seq = mark, has_moved = mark > was }
end
