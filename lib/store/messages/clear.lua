#!lua flags=allow-key-locking
-- Deletes each room's messages, and marks that as a bulk change. Running it again changes nothing.
-- include messages/places
for first = 1, #KEYS, 6 do
  local room = room_at(KEYS, first)
  if redis.call('DEL', room.list, room.places, room.changes, room.deleted) > 0 then
    local version = parse_version(redis.call('GET', room.version)) + 1
    redis.pcall('SET', room.version, string.format('%d %d', version, version)) -- the database may still be full
  end
end
