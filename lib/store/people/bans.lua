-- Part of commit.lua: who is in a room, and not banned, at the moment when a change is stored.

-- A set of members is read once, among the checks, so it shows the room as it was before the writes.
local member_lists = {}

function tests.member(check)
  member_lists[check.members] = member_lists[check.members] or redis.call('SMEMBERS', check.members)
  if check.including == '' then return end
  for _, name in ipairs(member_lists[check.members]) do
    if name == check.including then return end
  end
  return 0
end

local function is_banned(record)
  local banned = record and record:find('"banned"', 1, true) and decoded(record).banned
  return banned and banned ~= cjson.null and banned ~= 0 and banned ~= ''
end

-- A script may read only the keys that it declared, so it has no record of someone who joined after the
-- load. For them, the set of banned names decides.
function writes.unbanned(write)
  local names, newcomers = {}, {}
  for _, name in ipairs(member_lists[write.members] or write.names) do
    local record = stored[write.record_prefix .. name]
    if record == nil then
      newcomers[#newcomers + 1] = name
    elseif not is_banned(record) then
      names[#names + 1] = name
    end
  end
  for i, banned in ipairs(call_in_parts('SMISMEMBER', write.banned, newcomers)) do
    if banned == 0 then names[#names + 1] = newcomers[i] end
  end
  return names
end
