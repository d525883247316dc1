#!lua flags=allow-oom
-- Keeps the latest holds, extensions and erasures, so that a database which is restored can be given them again.
for _, event in ipairs(args.events) do redis.call('ZADD', Key.KEEPING, whole(now), event) end
for _, event in ipairs(redis.call('ZRANGE', Key.KEEPING, 0, whole(-args.most - 1))) do redis.call('ZREM', Key.KEEPING, event) end
