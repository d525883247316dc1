#!lua flags=allow-oom
-- Starts a recheck, or stores its next step. The first outcome of each step stands.
local key, item = Key.RECHECK .. args.id, 'recheck:' .. args.id
local step = tonumber(redis.call('HGET', key, 'step'))
if (step or -1) ~= args.step - 1 then
  if not step then drop(item) end
  return 0
end
drop(item)
redis.call('HSET', key, 'step', whole(args.step), 'recheck', args.recheck)
for place, change in ipairs(args.changes) do redis.call('ZADD', key .. Key.CHANGES, whole(args.earlier + place), change) end
for _, each in ipairs({key, key .. Key.CHANGES}) do redis.call('PEXPIRE', each, whole(args.keep_ms)) end
if args.finished then
  announce(key)
  return 0
end
enqueue(item, args.tenant .. ':recheck', args.cost)
return 1
