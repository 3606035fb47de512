#!lua flags=allow-key-locking
-- Deletes each room's messages, and marks that as a bulk change. Running it again changes nothing.
-- include messages/places
for first = 1, #KEYS, ROOM_KEYS do
  local room = room_at(KEYS, first)
  if redis.call('DEL', room.list, room.places, room.changes, room.deleted, room.next_places) > 0 then
    local stamp = note_bulk_change(parse_stamp(redis.call('GET', room.stamp)))
    redis.pcall('SET', room.stamp, format_stamp(stamp)) -- the database may still be full
  end
end
