#!lua flags=allow-oom
-- Leases the queue's next item. Returns it with its attempt number, whether it came from a lane, and for an
-- unfinished assessment its request, which saves a single job two round trips.
local item, start, from_lane
local function consider(lane)
  local head = redis.call('ZRANGE', ready_key(args.queue, lane), 0, 0, 'WITHSCORES')
  if #head > 0 and (not item or tonumber(head[2]) < start) then item, start, from_lane = head[1], tonumber(head[2]), lane end
end
consider()
for lane in pairs(open_lanes(args.queue, args.caps)) do consider(lane) end
if not item then return false end

local flows = Key.FLOWS .. args.queue
redis.call('ZREM', ready_key(args.queue, from_lane), item)  -- the first release's sweep ignores lanes
dequeue(item)
if redis.call('EXISTS', Key.WAITING .. args.queue) == 1 then
  redis.call('HSET', flows, '', whole(math.max(start, tonumber(redis.call('HGET', flows, '')) or 0)))
else
  redis.call('UNLINK', flows)
end
redis.call('ZADD', Key.LEASES, whole(now + args.lease_ms), item)
if from_lane then redis.call('HSET', Key.RUNNING_IN_LANES .. args.queue, item, from_lane) end
local attempt = redis.call('HINCRBY', Key.ATTEMPTS, item, 1)

local prefix, id = string.match(item, '^(%a+):([^:]+)')
local kind, request = ({assessment = 'assessment', chunk = 'batch', document = 'batch', application = 'application'})[prefix], false
if kind then
  local key = record_key(kind, id)
  local fields = redis.call('HMGET', key, 'status', 'tenant', 'format', 'ending')
  if fields[1] == 'queued' then
    set_status(kind, id, {status = fields[1], tenant = fields[2]}, 'running')
    write(key, {started_ms = now})
  end
  if phase({status = fields[1], ending = fields[4]}) == OPEN and kind == 'assessment' then
    write(key, {attempts = attempt})
    request = (tonumber(fields[3]) or math.huge) <= args.format and redis.call('HGET', key .. Key.DATA, 'request')
  end
end
return {item, attempt, from_lane and 1 or 0, request}
