-- As `Phase` in records/job.py. An ending job has its outcome, and waits for the archive. With no record it is nil.
local OPEN, ENDING, ENDED = 'open', 'ending', 'ended'
local function phase(record)
  if not record.status then return nil end
  if record.ending then return ENDING end
  return (record.status == 'queued' or record.status == 'running') and OPEN or ENDED
end

local function phase_at(key)
  local fields = redis.call('HMGET', key, 'status', 'ending')
  return phase({status = fields[1], ending = fields[2]})
end

local function index_key(kind, tenant) return Key.INDEX .. kind .. ':' .. tenant end

local function enqueue_load(item, tenant, flow, load)
  redis.call('EXPIRE', room_key(item), 7 * 86400)  -- the first release's API cancels without freeing it
  enqueue(item, tenant .. (load.large and ':lane' or flow), load.cost, load.large and tenant)
end

-- A tenant's single jobs, small batches and large batches are three flows, so none waits for all of another.
-- Large items are a fourth. `loads` has each item's cost and whether it is large; an import has none.
local function enqueue_chunks(id, record, starts, loads)
  local is_small = #starts <= 10 and (tonumber(record.groups) or 0) <= 10
  for place, start in ipairs(starts) do
    if redis.call('HEXISTS', record_key('batch', id) .. Key.DATA, 'out:' .. whole(start)) == 0 then
      local load = loads[place] or {cost = (starts[place + 1] or record.total) - start}
      enqueue_load('chunk:' .. id .. ':' .. whole(start), record.tenant, is_small and ':small' or ':large', load)
    end
  end
end

-- A batch's files are first listed, and then read in groups.
local function reading_items(id, record)
  if (tonumber(record.unread) or 0) == 0 then return {} end
  local items = {not record.groups and 'document:' .. id .. ':list' or nil}
  for group = tonumber(record.next_group) or 0, (tonumber(record.groups) or 0) - 1 do
    items[#items + 1] = 'document:' .. id .. ':' .. whole(group)
  end
  return items
end

local function enqueue_reading(id, record, loads)
  local items = reading_items(id, record)
  for place, item in ipairs(items) do
    enqueue_load(item, record.tenant, #items <= 3 and ':small' or ':large', loads[place] or {cost = 1})
  end
end

-- An application's files are listed, then each is read, and then all are compared. These are the items that are due.
local function application_items(id, record)
  local prefix, items = 'application:' .. id .. ':', {}
  if not record.files then return {prefix .. 'list'} end
  for number = 1, tonumber(record.files) do
    if redis.call('HEXISTS', record_key('application', id) .. Key.DATA, 'read:' .. whole(number)) == 0 then
      items[#items + 1] = prefix .. whole(number)
    end
  end
  return #items > 0 and items or {prefix .. 'compare'}
end

local function enqueue_application(id, record)
  for _, item in ipairs(application_items(id, record)) do enqueue(item, record.tenant .. ':applications', 1) end
end

local function enqueue_work(kind, id, record, starts, loads)
  if kind == 'application' then return enqueue_application(id, record) end
  if kind == 'assessment' then return enqueue_load('assessment:' .. id, record.tenant, '', loads[1] or {cost = 1}) end
  enqueue_chunks(id, record, starts, loads)
  enqueue_reading(id, record, {})
end

-- A tenant's index is one sorted set of 'facet|id'. Ids sort by time, so each facet is a range in order.
local function facets(id, record)
  local members = {'all|' .. id, 'status:' .. record.status .. '|' .. id}
  if record.reference_tag then members[#members + 1] = 'reference:' .. record.reference_tag .. '|' .. id end
  if record.verdict then members[#members + 1] = 'verdict:' .. record.verdict .. '|' .. id end
  return members
end

local function index(kind, id, record)
  for _, member in ipairs(facets(id, record)) do redis.call('ZADD', index_key(kind, record.tenant), 0, member) end
end

local function set_status(kind, id, record, status)
  redis.call('ZREM', index_key(kind, record.tenant), 'status:' .. record.status .. '|' .. id)
  record.status = status
  redis.call('HSET', record_key(kind, id), 'status', status)
  index(kind, id, record)
end

-- The entry names the index members, so that they can be removed after the record itself has expired.
local function expiry_entry(kind, id, record)
  return index_key(kind, record.tenant) .. ' ' .. table.concat(facets(id, record), ' ')
end

local function keys_of(kind, id, record)
  local key = record_key(kind, id)
  return {key, key .. Key.DATA, key .. Key.ATTACHED, record.idempotency}
end

-- Takes a record out of Redis. Its files and deliveries stay.
local function remove(kind, id, record)
  local key = record_key(kind, id)
  redis.call('UNLINK', key, key .. Key.DATA, unpack({record.idempotency}))
  redis.call('ZREM', index_key(kind, record.tenant), unpack(facets(id, record)))
  redis.call('ZREM', Key.EXPIRY, expiry_entry(kind, id, record))
  redis.call('ZREM', Key.UNARCHIVED, kind .. ':' .. id)
  redis.call('ZREM', Key.RECENT, kind .. ':' .. id .. ':' .. record.total)
  redis.call('PEXPIRE', key .. Key.ATTACHED, ATTACHED_KEPT_MS)
end

local function erase(kind, id, record)
  local attached = record_key(kind, id) .. Key.ATTACHED
  for _, key in ipairs(redis.call('SMEMBERS', attached)) do redis.call('UNLINK', key) end
  redis.call('UNLINK', attached)
  if record.status then remove(kind, id, record) end
end

-- Upkeep then resets SQLite's journal, and `serve` rewrites the append-only file.
local function ask_for_wiping()
  if not args.archive_within_ms then return end
  redis.call('SET', Key.ERASED, 1)
  redis.call('UNLINK', Key.TIDIED)
end

-- Upkeep moves it to the archive, unless whoever ended it has done so within a lease's time.
local function await_archive(kind, id) redis.call('ZADD', Key.UNARCHIVED, whole(now + args.archive_within_ms), kind .. ':' .. id) end

-- An event of the audit trail waits here until the archive has it.
local function note(event, time_ms)
  if event and args.archive_within_ms then redis.call('ZADD', Key.EVENTS, whole(time_ms), event) end
end

local function expire(kind, id, record)
  if not record.expires_ms then return end
  redis.call('ZADD', Key.EXPIRY, record.expires_ms, expiry_entry(kind, id, record))
  for _, key in ipairs(keys_of(kind, id, record)) do redis.call('PEXPIREAT', key, record.expires_ms) end
end

local function add_backlog(kind, tenant, filings)
  if redis.call('HINCRBY', Key.BACKLOG .. kind, tenant, whole(filings)) <= 0 then
    redis.call('HDEL', Key.BACKLOG .. kind, tenant)
  end
end

local COUNTS_IN_EVENTS = {
  assessment = {'findings'}, batch = {'total', 'succeeded', 'failed'}, application = {'findings', 'discrepancies'},
}

-- The one way in which a job ends. Returns the number of webhook deliveries that it queued.
local function conclude(kind, id, record, status)
  local key = record_key(kind, id)
  record.finished_ms = record.ending_ms or whole(now)
  record.expires_ms = record.retention_ms and whole(record.finished_ms + record.retention_ms)
  set_status(kind, id, record, status)
  write(key, {finished_ms = record.finished_ms, expires_ms = record.expires_ms})
  redis.call('HDEL', key, 'ending', 'ending_ms')
  record.ending = nil
  expire(kind, id, record)
  add_backlog(kind, record.tenant, -record.total)
  count('jobs ' .. kind .. ' ' .. status)
  local seconds = math.max(now - record.created_ms, 0) / 1000
  count('seconds ' .. kind, seconds)
  count('took ' .. kind .. ' ' .. math.max(math.ceil(math.log(seconds + 1e-9) / math.log(4)), -3))
  announce(key)

  local event = {status = status, reference = record.reference, verdict = record.verdict, metadata = record.metadata}
  for _, name in ipairs(COUNTS_IN_EVENTS[kind]) do
    event[name] = tonumber(record[name]) or 0
  end
  return send_event({
    tenant = record.tenant, kind = kind, subject = id, event = cjson.encode(event), event_id = 'msg_' .. id, created_ms = now,
  })
end

-- With an archive, a job whose work is done goes on running until the archive has it. Then this returns -1.
local function finish(kind, id, record, status)
  if not args.archive_within_ms then return conclude(kind, id, record, status) end
  write(record_key(kind, id), {ending = status, ending_ms = now})
  await_archive(kind, id)
  return -1
end

-- Archived jobs are polled from Redis for five minutes, up to a thousand filings in all.
local function is_recent(finished_ms, filings) return now - finished_ms < 300000 and filings <= 1000 end
