-- A room's stamp is four numbers in one string. stamps.py says what each means.

-- `sent_at` is nil until it is known.
local function parse_stamp(stored)
  local version, bulk, revision, sent_at = (stored or '0 0'):match('^(%d+) (%d+) ?(%d*) ?(%d*)')
  return {
    version = tonumber(version),
    bulk = tonumber(bulk),
    revision = tonumber(revision) or 0,
    sent_at = tonumber(sent_at),
  }
end

local function format_stamp(stamp)
  local known = string.format('%d %d %d', stamp.version, stamp.bulk, stamp.revision)
  return stamp.sent_at and string.format('%s %.0f', known, stamp.sent_at) or known
end

-- Every client that holds an earlier version then gets a reset.
local function note_bulk_change(stamp)
  stamp.version = stamp.version + 1
  stamp.bulk, stamp.sent_at = stamp.version, 0
  return stamp
end
