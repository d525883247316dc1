#!lua flags=allow-oom
-- Notes which filing of a chunk is about to run. A note that was never replaced marks a crash in that filing.
local key = Key.SUSPECTS .. args.item
local last = redis.call('HGET', key, 'running')
if args.first and last then redis.call('HINCRBY', key, last, 1) end
redis.call('HSET', key, 'running', args.filing)
redis.call('EXPIRE', key, 86400)
return tonumber(redis.call('HGET', key, args.filing)) or 0
