#!lua flags=allow-oom
-- Sets a flag in a job's record, if that is still here.
if redis.call('EXISTS', args.key) == 1 then redis.call('HSET', args.key, args.flag, 1) end
