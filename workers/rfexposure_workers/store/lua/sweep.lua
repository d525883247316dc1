#!lua flags=allow-oom
-- Requeues lapsed items, clears away expired and archived records, and says how many wake-ups each queue lacks.
local messages = {}
for queue, broker_list in pairs(args.broker_lists) do messages[queue] = redis.call('LLEN', broker_list) end

for _, item in ipairs(redis.call('ZRANGEBYSCORE', Key.LEASES, '-inf', whole(now), 'LIMIT', 0, 1000)) do
  redis.call('ZREM', Key.LEASES, item)
  -- A dead worker's item has waited its turn. A webhook's retry has not, and goes with its endpoint's others.
  local delivery, endpoint = string.match(item, '^delivery:(.*_(%x+))$')
  if delivery then
    enqueue_delivery(delivery, redis.call('HGET', Key.ROOT .. item, 'tenant'), endpoint)
  else
    enqueue(item, 'lapsed', 0, redis.call('HGET', Key.LANE_OF, item))
  end
  if redis.call('HEXISTS', Key.ATTEMPTS, item) == 1 then count('retries ' .. queue_of(item)) end
end

for _, entry in ipairs(redis.call('ZRANGEBYSCORE', Key.EXPIRY, '-inf', whole(now), 'LIMIT', 0, 5000)) do
  local words = {}
  for word in string.gmatch(entry, '%S+') do words[#words + 1] = word end
  redis.call('ZREM', unpack(words))
  redis.call('ZREM', Key.EXPIRY, entry)
end

-- While the archive is older than Redis, the recent copies may be the only ones.
if args.archive_within_ms and redis.call('HEXISTS', Key.PAIRING, 'archive_is_older') == 0 then
  local recent, filings = redis.call('ZRANGE', Key.RECENT, -5000, -1, 'WITHSCORES'), 0
  local used, limit = memory()
  for place = #recent - 1, 1, -2 do
    local kind, id, total = string.match(recent[place], '^(%a+):(%x+):(%d+)$')
    filings = filings + total
    if not is_recent(recent[place + 1], filings) or used > 0.75 * ((limit or 0) > 0 and limit or math.huge) then
      local record = read(record_key(kind, id))
      if record.archived then remove(kind, id, record) else redis.call('ZREM', Key.RECENT, recent[place]) end
    end
  end
  local is_due = redis.call('EXISTS', Key.TIDIED) == 0 or redis.call('EXISTS', Key.EVENTS) == 1
    or #redis.call('ZRANGEBYSCORE', Key.UNARCHIVED, '-inf', whole(now), 'LIMIT', 0, 1) > 0
  local item = 'upkeep:archive'
  if is_due and not redis.call('ZSCORE', Key.LEASES, item) and not redis.call('ZSCORE', Key.WAITING .. 'assess', item) then
    enqueue(item, 'lapsed', 0)
  end
end

-- Where no document worker runs, as in a deployment from before there were any, assessment workers stand in.
if args.reads_documents then redis.call('SET', Key.DOCUMENT_WORKER, 1, 'PX', 15000) end
local stands_in = redis.call('EXISTS', Key.DOCUMENT_WORKER) == 0

local queues = {}
local function ready_in(queue)
  local ready = redis.call('ZCARD', ready_key(queue))
  for _, free in pairs(open_lanes(queue, args.caps[queue])) do ready = ready + free end
  return ready
end
for queue in pairs(args.broker_lists) do
  local ready = ready_in(queue) + (queue == 'assess' and stands_in and ready_in('documents') or 0)
  local lacking = math.max(ready - messages[queue], 0)
  -- Workers sweep side by side; only one of them may make up a shortfall.
  if lacking > 0 and not redis.call('SET', Key.SWEEPING .. queue, 1, 'NX', 'PX', args.interval_ms) then
    lacking = 0
  end
  queues[queue] = {ready, lacking}
end
return cjson.encode(queues)
