#!lua flags=allow-oom
-- Requeues lapsed items, cleans the indexes of expired records, and says how many wake-ups each queue lacks.
local messages = {}
for queue, broker_list in pairs(args.broker_lists) do messages[queue] = redis.call('LLEN', broker_list) end

for _, item in ipairs(redis.call('ZRANGEBYSCORE', 'rfx:leases', '-inf', whole(now), 'LIMIT', 0, 1000)) do
  redis.call('ZREM', 'rfx:leases', item)
  -- A dead worker's item has waited its turn. A webhook's retry has not, and goes with its endpoint's others.
  local delivery, endpoint = string.match(item, '^delivery:(.*_(%x+))$')
  if delivery then
    enqueue_delivery(delivery, redis.call('HGET', 'rfx:' .. item, 'tenant'), endpoint)
  else
    enqueue(item, 'lapsed', 0, redis.call('HGET', 'rfx:lane_of', item))
  end
  if redis.call('HEXISTS', 'rfx:attempts', item) == 1 then count('retries ' .. queue_of(item)) end
end

for _, entry in ipairs(redis.call('ZRANGEBYSCORE', 'rfx:expiry', '-inf', whole(now), 'LIMIT', 0, 5000)) do
  local words = {}
  for word in string.gmatch(entry, '%S+') do words[#words + 1] = word end
  redis.call('ZREM', unpack(words))
  redis.call('ZREM', 'rfx:expiry', entry)
end

local queues = {}
for queue in pairs(args.broker_lists) do
  local ready = redis.call('ZCARD', ready_key(queue))
  for _, free in pairs(open_lanes(queue, args.caps[queue])) do ready = ready + free end
  local lacking = math.max(ready - messages[queue], 0)
  -- Workers sweep side by side; only one of them may make up a shortfall.
  if lacking > 0 and not redis.call('SET', 'rfx:sweeping:' .. queue, 1, 'NX', 'PX', args.interval_ms) then
    lacking = 0
  end
  queues[queue] = {ready, lacking}
end
return cjson.encode(queues)
