#!lua flags=allow-key-locking
-- Reads several rooms as if they were one, newest message first, until `most` or `bytes` is spent.
-- KEYS has each room's keys. After the two limits, ARGV has the seq and the id at which each room starts.
-- Returns, for each room, its entries, and the seq, id and timestamp of the next one if there is any.
-- include messages/cursor
local most, bytes = tonumber(ARGV[1]), tonumber(ARGV[2])
local is_one_room = #KEYS == ROOM_KEYS
local FIRST_BATCH, LARGEST_BATCH = is_one_room and most + 1 or 4, 256

local function start_of(room, seq, id)
  if seq == '0' and id == '' then return 0 end
  return (cursor_position(room, id, true, seq ~= '0' and seq))
end

-- Moves on to the room's next entry that has an id. A room is read in growing batches, since most give only a few.
local function advance(reader)
  repeat
    reader.at = reader.at + 1
    if not reader.batch[reader.at] and reader.index then
      local batch = redis.call('LRANGE', reader.list, reader.index, reader.index + reader.size - 1)
      reader.batch, reader.at, reader.index = batch, 1, #batch == reader.size and reader.index + #batch
      reader.size = math.min(reader.size * 4, LARGEST_BATCH)
    end
    reader.entry = reader.batch[reader.at]
  until not reader.entry or id_of(reader.entry)
  reader.time = reader.entry and not is_one_room and number_in(reader.entry, 'timestamp') or -1
end

-- The readers wait in order, so that the one with the newest entry is last. Of two equals, the earlier room wins.
local waiting = {}

local function enqueue(reader)
  local low, high = 1, #waiting + 1
  while low < high do
    local middle = math.floor((low + high) / 2)
    local other = waiting[middle]
    local goes_after = reader.time > other.time or (reader.time == other.time and reader.room < other.room)
    if goes_after then low = middle + 1 else high = middle end
  end
  table.insert(waiting, low, reader)
end

local readers = {}
for i = 1, #KEYS / ROOM_KEYS do
  local room = room_at(KEYS, (i - 1) * ROOM_KEYS + 1)
  local index = start_of(room, ARGV[2 * i + 1], ARGV[2 * i + 2])
  readers[i] = { room = i, list = room.list, index = index, size = FIRST_BATCH, batch = {}, at = 0, taken = {} }
  advance(readers[i])
  enqueue(readers[i])
end

while most > 0 and bytes > 0 do
  local newest = table.remove(waiting)
  if not newest.entry then break end
  newest.taken[#newest.taken + 1] = newest.entry
  most, bytes = most - 1, bytes - #newest.entry
  advance(newest)
  enqueue(newest)
end

local runs = {}
for i, reader in ipairs(readers) do
  local entry = reader.entry
  runs[i] = { reader.taken, entry and { number_in(entry, 'seq'), id_of(entry), number_in(entry, 'timestamp') } or {} }
end
return runs
