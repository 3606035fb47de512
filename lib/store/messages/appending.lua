-- Part of commit.lua: adding a message that has just been sent.

-- The stock syaOS client replaces any message whose id or clientId equals an incoming clientId.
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

-- Says whether anyone but the reader may have written after this seq.
local function has_others_after(room, seq, reader)
  for _, entry in ipairs(newest(room)) do
    if number_in(entry, 'seq') <= seq then return false end
    if text_in(entry, 'username') ~= reader then return true end
  end
  return #newest(room) == 100
end

-- Returns how far the author has read, or nil if that is all that the others have written.
local function seen_only(room, write)
  if not (write.seen_seq and has_others_after(room, write.seen_seq, write.reader)) then return nil end
  local mark = math.max(write.seen_seq, tonumber(redis.call('HGET', room.reads, write.reader) or 0))
  return has_others_after(room, mark, write.reader) and mark or nil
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
  local seen = seen_only(room, write)
  local entry = seen and with_number(write.entry, 'seenSeq', seen) or write.entry
  if write.retry and (write.retry.may_have_streamed or not hides) then
    entry = entry:sub(1, -2) .. (hides and ',"streamId":' or ',"clientId":') .. write.retry.client_id .. '}'
  end
  local length = redis.call('LPUSH', room.list, numbered(entry))
  redis.call('ZADD', room.places, version, write.id)
  stamp_to_change(room.stamp).sent_at = write.now

  trim(room, length, write.keeping)

  if write.retry then redis.call('SET', write.retry.key, numbered(write.retry.note), 'EX', write.retry.seconds) end
  -- A mark of 0 would make all of a public room unread for someone who had none.
  if write.reader ~= '' and seen ~= 0 then redis.call('HSET', room.reads, write.reader, seen or version) end
  return { version = version, hides_client_id = hides or false, seen_seq = seen, length = length }
end
