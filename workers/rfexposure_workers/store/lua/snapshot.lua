#!lua flags=no-writes
-- A record and the names of its documents, at one moment. A full Redis 7.0 refuses MULTI, even for reading.
return {redis.call('HGETALL', args.key), redis.call('HKEYS', args.key .. ':data')}
