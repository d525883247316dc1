#!lua flags=allow-oom
-- Adds an endpoint, or replaces one that is still as its caller read it. A leaked secret cannot wait for room.
if redis.call('HEXISTS', Key.DELETED_WEBHOOKS, args.tenant .. ':' .. args.id) == 1 then return 0 end
local key = Key.WEBHOOKS .. args.tenant
local stored = redis.call('HGET', key, args.id)
if stored == args.endpoint and not args.only_if_new then return 1 end
if stored ~= (args.replaces or false) or (not stored and redis.call('HLEN', key) >= args.most) then return 0 end
redis.call('HSET', key, args.id, args.endpoint)
return 1
