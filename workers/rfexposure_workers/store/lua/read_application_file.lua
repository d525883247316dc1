#!lua flags=allow-oom
-- Keeps what one file held. After the last file it queues the comparison, and returns 1.
local number, key = whole(args.number), record_key('application', args.id)
drop('application:' .. args.id .. ':' .. number)
local record = read(key)
if phase(record) ~= OPEN or redis.call('HSETNX', key .. Key.DATA, 'read:' .. number, ARGV[2]) == 0 then return 0 end
if redis.call('HINCRBY', key, 'files_read', 1) < tonumber(record.files) then return 0 end
enqueue_application(args.id, record)
return 1
