#!lua flags=allow-oom
-- Cancels an unfinished job, or erases a finished one if that is allowed.
local key = record_key(args.kind, args.id)
local record = read(key)
if record.tenant ~= args.tenant then return 'missing' end
if UNFINISHED[record.status] then
  for _, start in ipairs(cjson.decode(record.starts or '[]')) do drop('chunk:' .. args.id .. ':' .. whole(start)) end
  if args.kind == 'assessment' then drop('assessment:' .. args.id) end
  conclude(args.kind, args.id, record, 'cancelled')
  return 'cancelled'
end
if not args.may_erase then return 'finished' end
for _, attached in ipairs(redis.call('SMEMBERS', key .. ':attached')) do redis.call('UNLINK', attached) end
redis.call('UNLINK', unpack(keys_of(args.kind, args.id, record)))
redis.call('ZREM', index_key(args.kind, record.tenant), unpack(facets(args.id, record)))
redis.call('ZREM', 'rfx:expiry', expiry_entry(args.kind, args.id, record))
return 'erased'
