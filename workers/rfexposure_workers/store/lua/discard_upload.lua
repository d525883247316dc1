#!lua flags=allow-oom
-- Frees a staged upload, unless its job was committed after all.
local key = record_key(args.kind or 'batch', args.id)
if redis.call('EXISTS', key) == 1 then return end
redis.call('UNLINK', key .. Key.DATA)
for _, item in ipairs(args.items) do redis.call('UNLINK', room_key(item)) end
