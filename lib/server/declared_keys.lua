-- Goes in front of a script that asks for key locking. As on Upstash, it may use only the keys it declares.
-- It may also unpack only so many values.
local unpack = (function(real)
  return function(list, first, last)
    if (last or #list) - (first or 1) >= 999 then error('too many values to unpack') end
    return real(list, first or 1, last or #list)
  end
end)(unpack)
local redis = (function(real)
  local declared = {}
  for _, key in ipairs(KEYS) do declared[key] = true end
  -- Of most commands, only the first argument is a key. For these, every first or second one is.
  local strides = {
    DEL = 1, EXISTS = 1, MGET = 1, MSET = 2, RENAME = 1, SDIFF = 1, SDIFFSTORE = 1, SINTER = 1,
    SINTERSTORE = 1, SUNIONSTORE = 1,
  }
  local function checked(call)
    return function(name, ...)
      local words, stride = { ... }, strides[name]
      for i = 1, stride and #words or 1, stride or 1 do
        if not declared[words[i]] then error('script used a key that it did not declare') end
      end
      return call(name, ...)
    end
  end
  return setmetatable({ call = checked(real.call), pcall = checked(real.pcall) }, { __index = real })
end)(redis)
