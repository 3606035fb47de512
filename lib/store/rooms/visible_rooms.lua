#!lua flags=allow-key-locking
-- Answers the index entries of the given viewers, or nil if another writer has left the index behind.
local rooms, indexed, by_viewer, compared, scan_cursor = unpack(KEYS)
local always_compare_up_to, compare_every_seconds = tonumber(ARGV[1]), ARGV[2]

local count = redis.call('SCARD', rooms)
if count ~= redis.call('SCARD', indexed) then return nil end
if count == 0 and redis.call('GET', scan_cursor) ~= 'done' then return nil end

-- One room added and one removed leave the counts equal. Only comparing the sets shows that.
local small = count <= always_compare_up_to
if small or redis.call('EXISTS', compared) == 0 then
  if #redis.call('SDIFF', rooms, indexed) > 0 then return nil end
  if not small then redis.pcall('SET', compared, 1, 'EX', compare_every_seconds) end
end

local entries = {}
for i = 3, #ARGV do
  entries[i - 2] = redis.call('ZRANGEBYLEX', by_viewer, '[' .. ARGV[i] .. ':', '(' .. ARGV[i] .. ';')
end
return entries
