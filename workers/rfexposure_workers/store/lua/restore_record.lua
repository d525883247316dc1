#!lua
-- Completes the import of a record whose data is staged. An unfinished job is queued again.
local record, key = args.record, record_key(args.kind, args.id)
local starts = cjson.decode(record.starts or '[]')
if redis.call('EXISTS', key) == 1 then return 'already present' end
if redis.call('HLEN', key .. Key.DATA) ~= args.staged then return 'incomplete' end
if record.idempotency and not redis.call('SET', record.idempotency, args.id, 'NX') then record.idempotency = nil end
redis.call('PERSIST', key .. Key.DATA)
write(key, record)
index(args.kind, args.id, record)
if phase(record) == OPEN then
  add_backlog(args.kind, record.tenant, record.total)
  enqueue_work(args.kind, args.id, record, starts, {})
elseif args.archive_within_ms then
  await_archive(args.kind, args.id)
end
if args.expires then expire(args.kind, args.id, record) end
return 'added'
