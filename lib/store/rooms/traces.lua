#!lua flags=allow-key-locking
-- Looks through part of one room, from the oldest message on, for what a person wrote or reacted to.
-- Answers the place to go on from ('' when the room is finished), the ids that they reacted to, and for each
-- of their own messages its id and its clientId.
-- include messages/places
local room, name, after = room_at(KEYS, 1), ARGV[1], ARGV[2]
local window, most = tonumber(ARGV[3]), tonumber(ARGV[4])
local quoted = '"' .. name .. '"'

-- `left` is the number of entries still to look at. They are the newest, so their indexes are 0 to left - 1.
local left = redis.call('LLEN', room.list)
if left > window then
  catch_up(room)
  left = math.min(left, redis.call('ZCOUNT', room.places, '(' .. after, '+inf'))
end

local reacted, written = {}, {}
local entries = left > 0 and redis.call('LRANGE', room.list, math.max(left - window, 0), left - 1) or {}
for i = #entries, 1, -1 do
  if #reacted + #written == most then break end
  local entry = entries[i]
  local id = entry:find(quoted, 1, true) and id_of(entry)
  if id and text_in(entry, 'username') == name then
    written[#written + 1] = { id, tostring(decoded(entry).clientId or '') }
  elseif id and (entry:match('"reactions"%s*:%s*(%b{})') or ''):find(quoted, 1, true) then
    reacted[#reacted + 1] = id
  end
  left = left - 1
end
local next_after = left > 0 and (redis.call('ZREVRANGE', room.places, left, left, 'WITHSCORES')[2] or after) or ''
return { tostring(next_after), reacted, written }
