#!lua flags=no-writes,allow-key-locking
-- Returns up to `most` usernames that contain all the words, or nil while the index is not built.
-- include people/words
local index, build_cursor = unpack(KEYS)
local pattern, most, words = ARGV[1], tonumber(ARGV[2]), { unpack(ARGV, 3) }

if redis.call('GET', build_cursor) ~= 'done' then return nil end

local names, cursor = {}, '0'
repeat
  local page = redis.call('SSCAN', index, cursor, 'MATCH', pattern, 'COUNT', 2000)
  cursor = tostring(page[1])
  for _, name in ipairs(page[2]) do
    if has_words(name, words) then names[#names + 1] = name end -- Kvrocks ignores the pattern.
    if #names == most then return names end
  end
until cursor == '0'
return names
