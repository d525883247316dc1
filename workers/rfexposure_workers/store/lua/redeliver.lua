#!lua flags=allow-oom
-- Makes a delivery due now, with its whole schedule of retries. One that is being sent is left alone.
local key = Key.DELIVERY .. args.id
local delivery = read(key)
if not delivery.status or is_held('delivery:' .. args.id) then return end
drop('delivery:' .. args.id)
redis.call('PERSIST', key)
write(key, {status = 'pending', next_attempt_ms = now, earlier_attempts = delivery.attempts})
enqueue_delivery(args.id, delivery.tenant, delivery.endpoint)
