#!lua flags=no-writes,allow-key-locking
-- Answers up to `most` entries that this person wrote or reacted to, each after the position of its list.
-- include messages/places
local quoted, most = '"' .. ARGV[1] .. '"', tonumber(ARGV[2])

local function is_trace(entry)
  return entry:find(quoted, 1, true) and id_of(entry) and (entry:match('"username"%s*:%s*("[^"]*")') == quoted
    or (entry:match('"reactions":(%b{})') or ''):find(quoted, 1, true))
end

local found = {}
for position, list in ipairs(KEYS) do
  local start = 0
  repeat
    local entries = redis.call('LRANGE', list, start, start + 999)
    for _, entry in ipairs(entries) do
      if is_trace(entry) then found[#found + 1] = { position, entry } end
      if #found == most then return found end
    end
    start = start + 1000
  until #entries < 1000
end
return found
