-- Shared by the scripts that touch messages: reading a field of an entry, which is a message as it is stored.

-- Returns an empty table where another writer has left something that is not a JSON object.
local function decoded(json)
  local ok, value = pcall(cjson.decode, json or '')
  return ok and type(value) == 'table' and value or {}
end

-- A pattern is many times quicker than decoding. It cannot match inside a string, where quotes are escaped,
-- but it could inside a nested object. So the entry is decoded if such an object may start before the match.
local function field_in(entry, name, pattern)
  local at, _, value = entry:find('"' .. name .. '"%s*:%s*' .. pattern)
  if at and (entry:find('{', 2, true) or at) < at then
    local message = decoded(entry)
    if next(message) then return message[name] end
  end
  return value
end

local function text_in(entry, name)
  local value = field_in(entry, name, '"([^"]*)"')
  return type(value) == 'string' and value or nil
end

local function number_in(entry, name)
  return tonumber(field_in(entry, name, '(%d+)') or 0) or 0
end

local function id_of(entry)
  return entry and text_in(entry, 'id')
end

local function mentions_in(entry)
  return entry:match('"mentions":(%b[])') or '[]'
end

local function mentions_everyone(entry)
  return entry:find('"mentionsEveryone":true', 1, true) ~= nil
end

-- Returns the version at which an imported message's unbroken run of imported ones began, and otherwise nil.
local function imported_after(entry)
  return tonumber(entry:match('"importedAfter":(%d+)') or '')
end
