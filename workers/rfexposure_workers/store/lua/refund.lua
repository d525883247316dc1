#!lua flags=allow-oom
-- An attempt that failed for want of the archive is not held against its item. The lease then lapses as usual.
if redis.call('HEXISTS', Key.ATTEMPTS, args.item) == 1 then redis.call('HINCRBY', Key.ATTEMPTS, args.item, -1) end
