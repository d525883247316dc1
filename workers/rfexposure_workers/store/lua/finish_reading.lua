#!lua flags=allow-oom
-- Keeps what a group of files held, until the groups before it have their places.
local key = record_key('batch', args.id)
if phase_at(key) == OPEN and args.group >= (tonumber(redis.call('HGET', key, 'next_group')) or 0) then
  redis.call('HSETNX', key .. Key.DATA, 'read:' .. whole(args.group), ARGV[2])
end
