#!lua flags=allow-oom
-- Queues a file for rendering once, however many clients ask for it.
if redis.call('EXISTS', record_key(args.kind, args.id)) == 0 or redis.call('EXISTS', 'rfx:' .. args.item) == 1 then
  return 0
end
redis.call('HSET', 'rfx:' .. args.item, 'status', 'queued')
attach(args.kind, args.id, 'rfx:' .. args.item)
enqueue(args.item, args.tenant .. (args.large and ':lane' or ''), 1, args.large and args.tenant)
return 1
