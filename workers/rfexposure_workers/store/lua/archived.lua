#!lua flags=allow-oom
-- The archive has these jobs. Each now ends, is listed from there, and stays here only while it is recent.
local deliveries = 0
for _, job in ipairs(args.jobs) do
  local kind, id, key = job.kind, job.id, record_key(job.kind, job.id)
  local record = read(key)
  if phase(record) == ENDING then deliveries = deliveries + conclude(kind, id, record, record.ending) end
  if phase(record) == ENDED and (args.leave or not is_recent(record.finished_ms, tonumber(record.total))) then
    remove(kind, id, record)
  elseif phase(record) == ENDED then
    write(key, {archived = 1})
    redis.call('ZREM', index_key(kind, record.tenant), unpack(facets(id, record)))
    redis.call('ZADD', Key.RECENT, record.finished_ms, kind .. ':' .. id .. ':' .. record.total)
    for _, name in ipairs(job.originals) do redis.call('HDEL', key .. Key.DATA, name) end
  end
  redis.call('ZREM', Key.UNARCHIVED, kind .. ':' .. id)
end
for _, event in ipairs(args.events) do redis.call('ZREM', Key.EVENTS, event) end
return deliveries
