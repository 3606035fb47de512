#!lua flags=allow-key-locking
-- Looks through part of one room for what a person wrote or reacted to. Returns the place to go on from, the ids
-- that they reacted to, and the id and clientId of each of their own. With ARGV[5], it returns whole entries.
-- include rooms/window
local room, name, after = room_at(KEYS, 1), ARGV[1], ARGV[2]
local quoted, most = '"' .. name .. '"', tonumber(ARGV[4])

local entries, left = window(room, after, tonumber(ARGV[3]))
local reacted, written = {}, {}
for i = #entries, 1, -1 do
  if #reacted + #written == most then break end
  local entry = entries[i]
  local id = entry:find(quoted, 1, true) and id_of(entry)
  if id and text_in(entry, 'username') == name then
    written[#written + 1] = { id, ARGV[5] and entry or tostring(decoded(entry).clientId or '') }
  elseif id and reactions_in(entry):find(quoted, 1, true) then
    reacted[#reacted + 1] = ARGV[5] and entry or id
  end
  left = left - 1
end
if left > 0 then catch_up(room) end
return { next_place(room, after, left), reacted, written }
