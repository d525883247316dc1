#!lua flags=allow-oom
-- Adds the next group's filings to their batch, and queues them. Returns the number of chunks.
local key = record_key('batch', args.id)
local record = read(key)
if phase(record) ~= OPEN or (tonumber(record.next_group) or 0) ~= args.group then return 0 end
if next(args.rooms) and not reserve(args.rooms, 0.9) then return redis.error_reply(NO_ROOM) end
for place, name in ipairs(args.names) do redis.call('HSET', key .. Key.DATA, name, ARGV[place + 1]) end
redis.call('HDEL', key .. Key.DATA, 'group:' .. whole(args.group), 'read:' .. whole(args.group))
add_backlog('batch', record.tenant, args.filings - args.files)
write(key, {
  starts = args.all_starts, total = record.total + args.filings - args.files,
  unread = record.unread - args.files, next_group = args.group + 1,
})
enqueue_chunks(args.id, record, args.starts, args.loads)
announce(key)
return #args.starts
