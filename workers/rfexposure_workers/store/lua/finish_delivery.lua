#!lua flags=allow-oom
-- Records one attempt. A retry is a lease that lapses when it is due, so the sweep brings it back.
local item, key = 'delivery:' .. args.id, Key.DELIVERY .. args.id
drop(item)
if redis.call('HGET', key, 'status') ~= 'pending' then return 0 end
local handed_over = args.hand_over and hand_over(args.id) or 0
redis.call('HINCRBY', key, 'attempts', 1)
write(key, {status = args.status, last_outcome = args.outcome, last_attempt_ms = now})
count('deliveries ' .. (args.status == 'pending' and 'retried' or args.status))
if args.status == 'pending' then
  write(key, {next_attempt_ms = now + args.retry_ms})
  redis.call('ZADD', Key.LEASES, whole(now + args.retry_ms), item)
else
  redis.call('HDEL', key, 'next_attempt_ms')
  redis.call('PEXPIRE', key, whole(args.keep_ms))
end
return handed_over
