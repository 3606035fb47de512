-- Part of commit.lua: the one way in which messages leave a room that stays. removal.py says what goes along.

-- Has the next tick look for files whose message has gone.
local function sweep_files(command)
  if #command > 0 then redis.call(unpack(command)) end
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

-- Just after a push has made the list this long, drops the oldest messages that the room does not keep.
-- A client can work out which those are, so this takes no version.
local function trim(room, length, keeping)
  local kept = math.min(length, keeping.most)
  if keeping.seconds > 0 then
    kept = count_alive(room, kept, keeping.now - keeping.seconds * 1000)
    redis.call('EXPIRE', room.list, keeping.seconds)
  end
  if kept < length then
    redis.call('LTRIM', room.list, 0, kept - 1)
    sweep_files(keeping.sweep)
  end
  -- A list that was empty may have expired whole, and left its places behind.
  if kept < length or (length == 1 and parse_stamp(stored[room.stamp]).version > 0) then
    redis.call('ZREMRANGEBYRANK', room.places, 0, -kept - MOST_CHANGES - 2)
  end
end

function writes.trim(write)
  local room = room_at(write.room, 1)
  trim(room, redis.call('LLEN', room.list), write.keeping)
end

-- Takes out these messages, which a check has put into `held`. Their entries are first overwritten with a
-- marker, so that one pass over the list removes them all.
local function take_out(room, ids, sweep)
  local marker, takes_newest, has_files = '{"removed":true}', false, false
  for _, id in ipairs(ids) do
    takes_newest = takes_newest or held[id].index == 0
    has_files = has_files or held[id].entry:find('"attachments"', 1, true)
    redis.call('LSET', room.list, held[id].index, marker)
  end
  redis.call('LREM', room.list, #ids, marker)
  call_in_parts('ZREM', room.places, ids)
  if takes_newest then
    stamp_to_change(room.stamp).sent_at = number_in(redis.call('LINDEX', room.list, 0) or '', 'timestamp')
  end
  if has_files then sweep_files(sweep) end
end

function writes.remove(write)
  local room = room_at(write.room, 1)
  local notes = redis.call('ZMSCORE', room.places, unpack(write.ids))
  for i, id in ipairs(write.ids) do notes[i] = notes[i] .. ' ' .. id end
  take_out(room, write.ids, write.sweep)
  redis.call('LPUSH', room.deleted, unpack(notes))
  redis.call('LTRIM', room.deleted, 0, 999)
  return note_changes(room, write.ids)
end

function writes.clear(write)
  local room = room_at(write.room, 1)
  if redis.call('DEL', room.list, room.places, room.changes, room.deleted, room.next_places) > 0 then
    note_bulk_change(stamp_to_change(room.stamp))
    sweep_files(write.sweep)
  end
end
