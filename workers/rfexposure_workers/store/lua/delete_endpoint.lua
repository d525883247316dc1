#!lua flags=allow-oom
-- Its latest pending events pass to the other endpoints at once; any others do at their next attempt.
redis.call('HDEL', Key.WEBHOOKS .. args.tenant, args.id)
redis.call('HSET', Key.DELETED_WEBHOOKS, args.tenant .. ':' .. args.id, 1)
local queued = 0
for _, id in ipairs(redis.call('ZRANGE', Key.DELIVERIES .. args.id, -1000, -1)) do queued = queued + hand_over(id) end
redis.call('UNLINK', Key.DELIVERIES .. args.id)
return queued
