#!lua flags=allow-oom
-- Its latest pending events pass to the other endpoints at once; any others do at their next attempt.
redis.call('HDEL', 'rfx:webhooks:' .. args.tenant, args.id)
local queued = 0
for _, id in ipairs(redis.call('ZRANGE', 'rfx:deliveries:' .. args.id, -1000, -1)) do queued = queued + hand_over(id) end
redis.call('UNLINK', 'rfx:deliveries:' .. args.id)
return queued
