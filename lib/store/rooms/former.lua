-- This part of commit.lua forgets who has left a room that is being deleted. former.py has the layout.
function writes.forget_former(write)
  local entries = {}
  for _, entry in ipairs(redis.call('ZRANGEBYLEX', write.key, '[#' .. write.id .. ':', '(#' .. write.id .. ';')) do
    entries[#entries + 1] = entry
    entries[#entries + 1] = entry:match(':(.*)') .. ':' .. write.id
  end
  call_in_parts('ZREM', write.key, entries)
end
