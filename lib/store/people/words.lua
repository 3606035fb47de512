-- Returns true if the name contains every one of the words.
local function has_words(name, words)
  for i = 1, #words do
    if not name:find(words[i], 1, true) then return false end
  end
  return true
end
