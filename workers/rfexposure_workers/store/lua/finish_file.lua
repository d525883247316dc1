#!lua flags=allow-oom
drop(args.item)
local key = Key.ROOT .. args.item
if redis.call('EXISTS', key) == 0 then return 0 end  -- its job was erased meanwhile
redis.call('HSET', key, 'status', args.status, 'content', ARGV[2], 'digest', args.digest, 'brief', args.brief and 1 or 0)
local left_ms = redis.call('PTTL', record_key(args.kind, args.id))
redis.call('PEXPIRE', key, whole((left_ms == -1 or args.archive_within_ms) and args.keep_ms or math.min(args.keep_ms, left_ms)))
count('files ' .. args.status)
announce(key)
return 0
