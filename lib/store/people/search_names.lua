#!lua flags=no-writes,allow-key-locking
-- Returns up to `most` usernames whose display name contains all the words, or nil while the index is not built.
-- include people/words
local index, build_cursor = unpack(KEYS)
local most, words = tonumber(ARGV[1]), { unpack(ARGV, 2) }

if redis.call('GET', build_cursor) ~= 'done' then return nil end

local usernames, cursor = {}, '0'
repeat
  local page = redis.call('HSCAN', index, cursor, 'COUNT', 2000)
  cursor = tostring(page[1])
  for i = 1, #page[2], 2 do
    if has_words(page[2][i + 1], words) then usernames[#usernames + 1] = page[2][i] end
    if #usernames == most then return usernames end
  end
until cursor == '0'
return usernames
