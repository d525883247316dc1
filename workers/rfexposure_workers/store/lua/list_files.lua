#!lua flags=allow-oom
-- Replaces a batch's uploads by the files in them, in groups, and queues those.
drop('document:' .. args.id .. ':list')
local key = record_key('batch', args.id)
local record = read(key)
if phase(record) ~= OPEN or record.groups then return 0 end
for place = 1, #args.loads do redis.call('HSET', key .. Key.DATA, 'group:' .. whole(place - 1), ARGV[place + 1]) end
add_backlog('batch', record.tenant, args.files - record.total)
record.groups, record.unread = #args.loads, args.files
write(key, {groups = record.groups, unread = args.files, total = args.files})
enqueue_reading(args.id, record, args.loads)
return #args.loads
