#!lua flags=allow-oom
-- Stores the list of an application's files, and queues each. Returns their number.
drop('application:' .. args.id .. ':list')
local key = record_key('application', args.id)
local record = read(key)
if phase(record) ~= OPEN or record.files then return 0 end
redis.call('HSET', key .. Key.DATA, 'files', ARGV[2])
record.files = args.files
write(key, {files = args.files})
enqueue_application(args.id, record)
return args.files
