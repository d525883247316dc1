#!lua
if redis.call('EXISTS', Key.DELIVERY .. args.id) == 1 then return 'already present' end
add_delivery(args.id, args.delivery)
if args.delivery.status == 'pending' then
  redis.call('ZADD', Key.LEASES, args.delivery.next_attempt_ms or whole(now), 'delivery:' .. args.id)
else
  redis.call('PEXPIRE', Key.DELIVERY .. args.id, whole(args.keep_ms))
end
return 'added'
