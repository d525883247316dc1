#!lua flags=allow-oom
-- The archive has erased these filings of a batch. Their rendered files go, and so do those of the whole batch.
local attached, gone = record_key('batch', args.id) .. Key.ATTACHED, {[args.id] = true}
for _, position in ipairs(args.positions) do gone[args.id .. '-' .. whole(position)] = true end
for _, key in ipairs(redis.call('SMEMBERS', attached)) do
  if gone[string.match(key, '^' .. Key.FILE .. '([^:]+)') or ''] then
    redis.call('UNLINK', key)
    redis.call('SREM', attached, key)
  end
end
ask_for_wiping()
