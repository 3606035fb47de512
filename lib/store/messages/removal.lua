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
  local was_longer = keeping.most_if_longer > 0 and length - 1 > keeping.most
  local kept = math.min(length, was_longer and keeping.most_if_longer or keeping.most)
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

-- Takes out these messages, which a check has put into `held`. With the list's `length`, and the oldest
-- first, many take no more commands than one.
local function take_out(room, ids, length, sweep)
  local marker, marked, takes_newest, has_files = '{"removed":true}', 0, false, false
  local kept = length
  for _, id in ipairs(ids) do
    local index = held[id].index
    takes_newest = takes_newest or index == 0
    has_files = has_files or held[id].entry:find('"attachments"', 1, true)
    -- A run at the list's end is cut off. Others are overwritten with a marker, so that one pass removes all.
    if kept and index == kept - 1 then
      kept = index
    else
      redis.call('LSET', room.list, index, marker)
      marked = marked + 1
    end
  end
  if kept == 0 then
    redis.call('DEL', room.list)
  elseif kept ~= length then
    redis.call('LTRIM', room.list, 0, kept - 1)
  end
  if marked > 0 then redis.call('LREM', room.list, marked, marker) end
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
  take_out(room, write.ids, nil, write.sweep)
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

local aged = {}

-- Finds the messages that are too old, among the next `most` after the place `after`. An import can put old
-- ones above newer ones, so all are looked at. It never fails, and is a check so that it runs before any write.
function tests.aged(check)
  local room = room_at(check.room, 1)
  local length = catch_up(room)
  local left = check.after == '-1' and length
    or math.min(length, redis.call('ZCOUNT', room.places, '(' .. check.after, '+inf'))
  local first = math.max(left - check.most, 0)
  aged = { ids = {}, length = length, oldest_kept = 0, next_place = '' }
  if left == 0 then return end
  local entries = redis.call('LRANGE', room.list, first, left - 1)
  local places = redis.call('ZREVRANGE', room.places, first, left - 1, 'WITHSCORES')
  for i = #entries, 1, -1 do
    local id, time = places[2 * i - 1], number_in(entries[i], 'timestamp')
    if time > 0 and time < check.before then
      aged.ids[#aged.ids + 1], held[id] = id, { index = first + i - 1, entry = entries[i] }
    elseif time > 0 and (aged.oldest_kept == 0 or time < aged.oldest_kept) then
      aged.oldest_kept = time
    end
  end
  if first > 0 then aged.next_place = tostring(places[2]) end
end

-- A bulk change, since noting each of so many for a sync would keep much of the memory that they took.
function writes.remove_aged(write)
  local room, version = room_at(write.room, 1), 0
  if #aged.ids > 0 then
    take_out(room, aged.ids, aged.length, write.sweep)
    local stamp = stamp_to_change(room.stamp)
    local sent_at = stamp.sent_at
    version = note_bulk_change(stamp).version
    stamp.sent_at = sent_at
    redis.call('DEL', room.changes)
  end
  return {
    version = version, last_id = aged.ids[#aged.ids] or '', next_place = aged.next_place,
    oldest_kept = string.format('%.0f', aged.oldest_kept),
  }
end
