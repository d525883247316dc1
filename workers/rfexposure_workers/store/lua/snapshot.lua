#!lua flags=no-writes
-- A record and the names of its documents, at one moment. A full Redis 7.0 refuses MULTI, even for reading.
-- Those that go when their files have been read come with their contents.
local lasting, passing = {}, {}
for _, name in ipairs(redis.call('HKEYS', args.key .. Key.DATA)) do
  if string.match(name, '^group:') or string.match(name, '^read:') then
    passing[#passing + 1] = name
    passing[#passing + 1] = redis.call('HGET', args.key .. Key.DATA, name)
  else
    lasting[#lasting + 1] = name
  end
end
return {redis.call('HGETALL', args.key), lasting, passing}
