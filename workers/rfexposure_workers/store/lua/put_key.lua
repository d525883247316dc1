#!lua flags=allow-oom
-- A plain HSET is refused when the server is full, and replacing a leaked key cannot wait for room.
redis.call('HSET', 'rfx:keys', args.digest, args.key)
