#!lua flags=allow-oom
-- Notes for a while that a chore is done, or asked for.
redis.call('SET', args.key, 1, 'PX', whole(args.for_ms))
