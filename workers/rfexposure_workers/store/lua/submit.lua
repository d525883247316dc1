#!lua
-- Saves and queues a job, unless its idempotency key is known or the tenant's backlog is full.
local record, key = args.record, record_key(args.kind, args.id)
if redis.call('EXISTS', key) == 1 then return {'created', args.id} end
local known = record.idempotency and redis.call('GET', record.idempotency)
if known then
  local fingerprint = redis.call('HGET', record_key(args.kind, known), 'fingerprint')
  if fingerprint then return {fingerprint == record.fingerprint and 'replayed' or 'conflict', known} end
end
local backlog = tonumber(redis.call('HGET', Key.BACKLOG .. args.kind, record.tenant)) or 0
if backlog + record.total > args.max_backlog then return {'full', ''} end

local starts = cjson.decode(record.starts or '[]')
if args.kind == 'assessment' then
  if not reserve({['assessment:' .. args.id] = args.loads[1].bytes}, 1) then return redis.error_reply(NO_ROOM) end
  redis.call('HSET', key .. Key.DATA, 'request', ARGV[2])
else
  -- The upload was staged under a time limit. A restart or failover may have lost part of it.
  if redis.call('HLEN', key .. Key.DATA) ~= args.staged then return {'incomplete', ''} end
  redis.call('PERSIST', key .. Key.DATA)
end
enqueue_work(args.kind, args.id, record, starts, args.loads)
write(key, record)
index(args.kind, args.id, record)
add_backlog(args.kind, record.tenant, record.total)
if record.idempotency then redis.call('SET', record.idempotency, args.id) end
note(args.event, record.created_ms)
return {'created', args.id}
