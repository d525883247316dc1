#!lua flags=allow-oom
-- The archive has committed everything up to this time. With `fields`, Redis has just caught up with it.
local pairing = read(Key.PAIRING)
write(Key.PAIRING, {confirmed_ms = math.max(tonumber(pairing.confirmed_ms) or 0, args.changed_ms)})
if args.fields then
  args.fields.proposed_ms = math.max(tonumber(pairing.proposed_ms) or 0, args.changed_ms)
  redis.call('HDEL', Key.PAIRING, 'url', 'redis_is_older', 'archive_is_older')
  write(Key.PAIRING, args.fields)
end
