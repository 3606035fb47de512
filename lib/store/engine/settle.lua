#!lua flags=allow-key-locking
-- Ends the leases of jobs. The arguments are the lease, the jobs' names, and a new score for each, or '' to
-- remove it. A job that no longer has this lease was brought forward or taken over, and is left alone.
local queue, lease, count = KEYS[1], tonumber(ARGV[1]), (#ARGV - 1) / 2
local finished, waiting = {}, {}
for i, score in ipairs(redis.call('ZMSCORE', queue, unpack(ARGV, 2, count + 1))) do
  local name, next_score = ARGV[1 + i], ARGV[1 + count + i]
  if tonumber(score or 0) == lease and next_score == '' then
    finished[#finished + 1] = name
  elseif tonumber(score or 0) == lease then
    waiting[#waiting + 1] = next_score
    waiting[#waiting + 1] = name
  end
end
if #finished > 0 then redis.call('ZREM', queue, unpack(finished)) end
if #waiting > 0 then redis.call('ZADD', queue, unpack(waiting)) end
