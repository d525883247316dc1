#!lua flags=allow-oom
local start = whole(args.start)
drop('chunk:' .. args.id .. ':' .. start)
local key = record_key('batch', args.id)
if phase_at(key) ~= OPEN then return 0 end
if redis.call('HSETNX', key .. Key.DATA, 'out:' .. start, ARGV[2]) == 0 then return 0 end
redis.call('HSET', key .. Key.DATA, 'rows:' .. start, ARGV[3])
for name, by in pairs(args.counts) do
  redis.call('HINCRBY', key, name, whole(by))
  local outcome = name == 'failed' and 'error' or string.match(name, '^verdict:(.*)')
  if outcome then count('filings ' .. outcome, by) end
end
local counts = redis.call('HMGET', key, 'total', 'succeeded', 'failed')
if (tonumber(counts[2]) or 0) + (tonumber(counts[3]) or 0) < tonumber(counts[1]) then
  announce(key)  -- someone may be waiting for one of its filings
  return 0
end
return finish('batch', args.id, read(key), 'succeeded')
