#!lua flags=allow-oom
redis.call('PEXPIRE', args.key, whole(math.min(args.keep_ms, math.max(redis.call('PTTL', args.key), 1))))
