#!lua
if redis.call('EXISTS', 'rfx:delivery:' .. args.id) == 1 then return 'already present' end
if redis.call('EXISTS', record_key(args.delivery.kind, args.delivery.subject)) == 0 then return 'expired' end
add_delivery(args.id, args.delivery)
if args.delivery.status == 'pending' then
  redis.call('ZADD', 'rfx:leases', args.delivery.next_attempt_ms or whole(now), 'delivery:' .. args.id)
else
  redis.call('PEXPIRE', 'rfx:delivery:' .. args.id, whole(args.keep_ms))
end
return 'added'
