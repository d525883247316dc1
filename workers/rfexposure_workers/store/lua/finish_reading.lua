#!lua flags=allow-oom
-- Keeps what a group of files held, until the groups before it have their places.
local key = record_key('batch', args.id)
local fields = redis.call('HMGET', key, 'status', 'next_group')
if UNFINISHED[fields[1]] and args.group >= (tonumber(fields[2]) or 0) then
  redis.call('HSETNX', key .. ':data', 'read:' .. whole(args.group), ARGV[2])
end
