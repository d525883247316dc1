#!lua flags=allow-oom
-- Queues a file for rendering once, however many clients ask for it.
local key, is_known = Key.ROOT .. args.item, args.archive_within_ms or redis.call('EXISTS', record_key(args.kind, args.id)) == 1
if not is_known or redis.call('EXISTS', key) == 1 then return 0 end
write(key, {status = 'queued', actor = args.actor, actor_name = args.actor_name})
attach(args.kind, args.id, key)
enqueue(args.item, args.tenant .. (args.large and ':lane' or ''), 1, args.large and args.tenant)
return 1
