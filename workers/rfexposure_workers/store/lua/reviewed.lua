#!lua flags=allow-oom
-- Notes that a job has a review, so that polling all the others needs no database.
if redis.call('EXISTS', args.key) == 1 then redis.call('HSET', args.key, 'reviewed', 1) end
