-- Upstash's Lua may allow `unpack` only a few thousand values, so a long command is sent in parts.
local MOST_WORDS = 900

-- Runs the command on all these words, which follow `key` if there is one. Joins the replies that are lists.
local function call_in_parts(name, key, words, call)
  local joined = {}
  call = call or redis.call
  for first = 1, #words, MOST_WORDS do
    local last = math.min(first + MOST_WORDS - 1, #words)
    local reply = key and call(name, key, unpack(words, first, last)) or call(name, unpack(words, first, last))
    for _, item in ipairs(type(reply) == 'table' and reply or {}) do joined[#joined + 1] = item end
  end
  return joined
end

local function get_many(first, last)
  local keys = {}
  for i = first, last do keys[#keys + 1] = KEYS[i] end
  return call_in_parts('MGET', nil, keys)
end
