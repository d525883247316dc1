#!lua
-- A batch may not take the last tenth of the memory, which is left to single jobs and reports.
if not reserve(args.rooms, 0.9) then return redis.error_reply(NO_ROOM) end
for item in pairs(args.rooms) do redis.call('EXPIRE', room_key(item), whole(args.seconds)) end
for place, name in ipairs(args.names) do redis.call('HSET', args.key, name, ARGV[place + 1]) end
redis.call('EXPIRE', args.key, whole(args.seconds))
