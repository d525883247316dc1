#!lua flags=allow-oom
-- Those of the jobs that have ended, and are not archived, are due for the archive after a delay.
for _, name in ipairs(args.jobs) do
  local found = phase_at(Key.ROOT .. name)
  if found == ENDING or (found == ENDED and redis.call('HEXISTS', Key.ROOT .. name, 'archived') == 0) then
    redis.call('ZADD', Key.UNARCHIVED, whole(now + args.delay_ms), name)
  else
    redis.call('ZREM', Key.UNARCHIVED, name)
  end
end
