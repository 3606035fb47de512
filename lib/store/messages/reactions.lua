-- Part of commit.lua: reactions. They are changed here, and not in Python, so that a crowd never conflicts.
-- Only the text of the entry's `reactions` is rewritten.

-- Returns the entry's reactions as a list of { emoji, names }, in their order, and the entry without them.
local function split_reactions(entry)
  local first, last, json = entry:find(',%s*"reactions"%s*:%s*(%b{})')
  local reactions = {}
  for emoji, names in (json or ''):gmatch('("[^"]+")%s*:%s*(%b[])') do
    reactions[#reactions + 1] = { emoji = cjson.decode(emoji), names = cjson.decode(names) }
  end
  return reactions, first and entry:sub(1, first - 1) .. entry:sub(last + 1) or entry
end

local function reactions_json(reactions)
  local parts = {}
  for _, reaction in ipairs(reactions) do
    if #reaction.names > 0 then parts[#parts + 1] = '"' .. reaction.emoji .. '":' .. cjson.encode(reaction.names) end
  end
  return '{' .. table.concat(parts, ',') .. '}'
end

-- Adds or removes this person's reaction. An empty emoji stands for all of theirs. Returns true on a change.
local function apply_reaction(reactions, step)
  local has_changed, same_emoji = false, nil
  for _, reaction in ipairs(reactions) do
    if reaction.emoji == step.emoji or step.emoji == '' then
      same_emoji = reaction
      for i, name in ipairs(reaction.names) do
        if name == step.username and step.on then return false end
        if name == step.username then has_changed = table.remove(reaction.names, i) ~= nil end
      end
    end
  end
  if not step.on then return has_changed end
  if same_emoji then
    table.insert(same_emoji.names, step.username)
  else
    table.insert(reactions, { emoji = step.emoji, names = { step.username } })
  end
  return true
end

function tests.reaction_fits(check)
  local reactions, count = split_reactions(held[check.id].entry), 0
  if not apply_reaction(reactions, check) then return end
  for _, reaction in ipairs(reactions) do count = count + #reaction.names end
  if #reactions > check.most_emoji or count > check.most then return 0 end
end

function writes.react(write)
  local reactions, rest = split_reactions(held[write.id].entry)
  local has_changed, version = apply_reaction(reactions, write), number_in(rest, 'version')
  local json = reactions_json(reactions)
  if has_changed then
    rest = rest:gsub('"version"%s*:%s*%d+%s*,', '', 1):gsub(',%s*"version"%s*:%s*%d+%s*}$', '}')
    version = replace(room_at(write.room, 1), write.id, rest:sub(1, -2) .. ',"reactions":' .. json .. '}')
  end
  return { version = version, reactions = json, has_changed = has_changed }
end
