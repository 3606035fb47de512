#!lua flags=allow-key-locking
-- Looks through part of one room. Answers the place to go on from, and who wrote or reacted there.
-- include rooms/window
local room, after = room_at(KEYS, 1), ARGV[1]

local entries, left = window(room, after, tonumber(ARGV[2]))
local seen, names = {}, {}
local function note(name)
  if name and not seen[name] then seen[name], names[#names + 1] = true, name end
end
for _, entry in ipairs(entries) do
  note(text_in(entry, 'username'))
  for name in reactions_in(entry):gmatch('"([%w_-]+)"') do note(name) end
end
return { next_place(room, after, left - #entries), names }
