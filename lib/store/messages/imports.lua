-- Part of commit.lua: adds imported messages at the end of a room. They count as read.

function tests.not_imported(check)
  for _, is_there in ipairs(call_in_parts('SMISMEMBER', check.key, check.digests)) do
    if is_there == 1 then return 0 end
  end
end

function writes.import(write)
  local room = room_at(write.room, 1)
  local head, stamp = redis.call('LINDEX', room.list, 0) or '', stamp_to_change(room.stamp)
  local newest_seq, after = number_in(head, 'seq'), imported_after(head) or stamp.version
  local entries, scored = {}, {}
  for i, entry in ipairs(write.entries) do
    local version = next_version(room)
    entry = with_number(with_number(entry, 'version', version), 'seq', version)
    entries[i] = with_number(entry, 'importedAfter', after)
    scored[2 * i - 1], scored[2 * i] = version, write.ids[i]
  end
  call_in_parts('LPUSH', room.list, entries)
  call_in_parts('ZADD', room.places, scored)
  stamp.sent_at = write.sent_at
  trim(room, redis.call('LLEN', room.list), write.keeping)

  -- Whoever had read everything still has. The others keep their mark, and so what was unread.
  local marks = {}
  for i, mark in ipairs(call_in_parts('HMGET', room.reads, write.members)) do
    if tonumber(mark or 0) >= newest_seq then
      marks[#marks + 1] = write.members[i]
      marks[#marks + 1] = stamp.version
    end
  end
  call_in_parts('HSET', room.reads, marks)
  return stamp.version
end
