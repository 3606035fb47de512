#!lua flags=allow-key-locking
-- Answers the banned members of a private room, a group or a managed room.
-- include engine/parts
local banned, room, group_members, roles = unpack(KEYS)
if redis.call('EXISTS', banned) == 0 then return {} end

local names, found = redis.call('SMEMBERS', group_members), {}
local record, by_name = unpack(redis.call('MGET', room, roles))
for name in pairs(cjson.decode(by_name or '{}')) do names[#names + 1] = name end
local is_json, private = pcall(cjson.decode, record or '{}')
if is_json and type(private) == 'table' and type(private.members) == 'table' then
  for _, name in ipairs(private.members) do names[#names + 1] = tostring(name) end
end
for i, is_banned in ipairs(call_in_parts('SMISMEMBER', banned, names)) do
  if is_banned == 1 then found[#found + 1] = names[i] end
end
return found
