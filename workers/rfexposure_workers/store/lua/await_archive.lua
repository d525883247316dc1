#!lua flags=allow-oom
-- Those of the jobs that have ended are due for the archive after a delay.
for _, name in ipairs(args.jobs) do
  local fields = redis.call('HMGET', 'rfx:' .. name, 'finished_ms', 'ending')
  if fields[1] or fields[2] then
    redis.call('ZADD', 'rfx:unarchived', whole(now + args.delay_ms), name)
  else
    redis.call('ZREM', 'rfx:unarchived', name)
  end
end
