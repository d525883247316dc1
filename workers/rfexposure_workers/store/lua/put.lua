#!lua flags=allow-oom
-- Sets or removes fields of a hash. Plain commands are refused when the server is full, and these cannot wait for room.
-- `only_if` is a field and the number that it must still hold.
if args.only_if and (redis.call('HGET', args.key, args.only_if[1]) or '0') ~= args.only_if[2] then return 0 end
for name, value in pairs(args.fields) do
  if value == cjson.null then redis.call('HDEL', args.key, name) else redis.call('HSET', args.key, name, value) end
end
note(args.event, now)
return 1
