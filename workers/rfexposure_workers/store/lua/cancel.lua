#!lua flags=allow-oom
-- Cancels a job. Returns whether it was still open.
local key = record_key(args.kind, args.id)
local record = read(key)
if phase(record) ~= OPEN then return 0 end
for _, start in ipairs(cjson.decode(record.starts or '[]')) do drop('chunk:' .. args.id .. ':' .. whole(start)) end
for _, item in ipairs(reading_items(args.id, record)) do drop(item) end
if args.kind == 'assessment' then drop('assessment:' .. args.id) end
for _, item in ipairs(args.kind == 'application' and application_items(args.id, record) or {}) do drop(item) end
if record.unread then
  add_backlog('batch', record.tenant, -record.unread)
  record.total = redis.call('HINCRBY', key, 'total', whole(-record.unread))
end
conclude(args.kind, args.id, record, 'cancelled')
if args.archive_within_ms then await_archive(args.kind, args.id) end
note(args.event, now)
return 1
