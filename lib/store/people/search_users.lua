#!lua flags=no-writes,allow-key-locking
-- Answers up to `most` indexed names that match, or nil while the index is not built.
local index, build_cursor = unpack(KEYS)
local pattern, most, part = ARGV[1], tonumber(ARGV[2]), ARGV[3]

if redis.call('GET', build_cursor) ~= 'done' then return nil end

local names, cursor = {}, '0'
repeat
  local page = redis.call('SSCAN', index, cursor, 'MATCH', pattern, 'COUNT', 2000)
  cursor = tostring(page[1])
  for _, name in ipairs(page[2]) do
    if name:find(part, 1, true) then names[#names + 1] = name end -- Kvrocks ignores such a pattern
    if #names == most then return names end
  end
until cursor == '0'
return names
