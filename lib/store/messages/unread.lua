#!lua flags=no-writes,allow-key-locking
-- For each room, answers its stamp, the reader's mark or -1, how many messages are unread, the timestamp of
-- the oldest of those, the newest entry, how many unread ones mention the reader, and their notify level or -1.
-- The reader's own messages do not count, and nor do those of people whom they have blocked.
-- include engine/parts
-- include messages/entries
-- include messages/stamps
local reader, cutoff = ARGV[1], tonumber(ARGV[2])
local STEP, MOST_TO_READ = 500, 2000

local blocked = {}
for _, name in ipairs(redis.call('SMEMBERS', KEYS[1])) do blocked[name] = true end

-- Another writer's entries have no seq. They can lie anywhere, so reading goes on until ours are all seen.
local function look_through(list, places, version, mark, expired_up_to)
  local unread, oldest, newest, mentions, read = 0, 0, nil, 0, 0
  local first, size, is_counted = 0, math.max(math.min(version - mark, STEP), 1), version <= mark
  repeat
    local entries, run_start = redis.call('LRANGE', list, first, first + size - 1), nil
    for _, entry in ipairs(entries) do
      local seq, time = number_in(entry, 'seq'), expired_up_to > 0 and number_in(entry, 'timestamp')
      if time and time <= expired_up_to then return unread, oldest, newest, mentions end
      run_start = imported_after(entry)
      if not (next(blocked) and blocked[text_in(entry, 'username') or '']) then
        newest = newest or entry
        if seq > mark and not run_start and text_in(entry, 'username') ~= reader then
          unread, oldest = unread + 1, time or 0
          if mentions_everyone(entry) or mentions_in(entry):find('"' .. reader .. '"', 1, true) then
            mentions = mentions + 1
          end
        end
      end
      is_counted = is_counted or (seq > 0 and seq <= mark + 1) or unread == STEP
      if is_counted and newest then return unread, oldest, newest, mentions end
    end
    local has_more = #entries == size
    first, read, size = first + size, read + size, STEP
    if run_start and newest then -- imported messages count as read, so the rest of their run is skipped
      first = math.max(first, redis.call('ZCOUNT', places, run_start + 1, '+inf'))
    end
  until not has_more or read >= MOST_TO_READ
  return unread, oldest, newest, mentions
end

-- After the first key come the rooms' stamps, then a key that each has only if its messages expire at the
-- cutoff, and then their lists, marks and places.
local count, answers = (#KEYS - 1) / 5, {}
local strings = get_many(2, 1 + 2 * count)
for i = 1, count do
  local list, reads, places = KEYS[1 + 2 * count + i], KEYS[1 + 3 * count + i], KEYS[1 + 4 * count + i]
  local own = redis.call('HMGET', reads, reader, 'notify:' .. reader)
  local mark = tonumber(own[1] or -1)
  local expired_up_to = strings[count + i] and cutoff or 0
  local unread, oldest, newest, mentions =
    look_through(list, places, parse_stamp(strings[i]).version, math.max(mark, 0), expired_up_to)
  answers[i] = { strings[i] or '', mark, unread, oldest, newest or '', mentions, tonumber(own[2] or -1) }
end
return answers
