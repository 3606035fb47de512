#!lua flags=no-writes,allow-key-locking
-- Answers each list's newest entries. Where all would pass `bytes`, every list is cut at the same depth.
local most, bytes = tonumber(ARGV[1]), tonumber(ARGV[2])

local lists, size_at = {}, {}
for i, key in ipairs(KEYS) do
  lists[i] = redis.call('LRANGE', key, 0, most - 1)
  for depth, entry in ipairs(lists[i]) do size_at[depth] = (size_at[depth] or 0) + #entry end
end

local depth, size = 1, size_at[1]
while size_at[depth + 1] and size + size_at[depth + 1] <= bytes do
  depth = depth + 1
  size = size + size_at[depth]
end
for i, list in ipairs(lists) do lists[i] = { unpack(list, 1, math.min(depth, #list)) } end
return lists
