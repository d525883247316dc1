#!lua flags=allow-oom
-- Sets or removes fields of a hash. Plain commands are refused when the server is full, and these cannot wait for room.
for name, value in pairs(args.fields) do
  if value == cjson.null then redis.call('HDEL', args.key, name) else redis.call('HSET', args.key, name, value) end
end
note(args.event, now)
