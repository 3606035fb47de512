-- Shared by the scripts that go through a whole room in steps, from its oldest message on.
-- include messages/places

-- Returns up to `most` entries after the place `after`, newest first, and how many entries follow that place.
local function window(room, after, most)
  local left = redis.call('LLEN', room.list)
  if left > most or after ~= '-1' then
    catch_up(room)
    left = math.min(left, redis.call('ZCOUNT', room.places, '(' .. after, '+inf'))
  end
  return left > 0 and redis.call('LRANGE', room.list, math.max(left - most, 0), left - 1) or {}, left
end

-- Returns the place to go on from while the newest `left` entries are still to look at, or '' at the room's end.
local function next_place(room, after, left)
  return tostring(left > 0 and (redis.call('ZREVRANGE', room.places, left, left, 'WITHSCORES')[2] or after) or '')
end

local function reactions_in(entry)
  return entry:match('"reactions"%s*:%s*(%b{})') or ''
end
