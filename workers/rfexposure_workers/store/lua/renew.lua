#!lua flags=allow-oom
for _, item in ipairs(args.items) do
  -- An item with no attempt is a delivery that waits for its retry; its time must stay.
  if redis.call('HEXISTS', Key.ATTEMPTS, item) == 1 then
    redis.call('ZADD', Key.LEASES, 'XX', whole(now + args.lease_ms), item)
  end
end
