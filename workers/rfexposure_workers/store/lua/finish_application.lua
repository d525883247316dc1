#!lua flags=allow-oom
-- The first outcome stands, so an application that was compared twice has one result.
drop(args.item)
local key = record_key('application', args.id)
local record = read(key)
if phase(record) ~= OPEN then return 0 end
for place, name in ipairs(args.names) do redis.call('HSET', key .. Key.DATA, name, ARGV[place + 1]) end
for number = 1, tonumber(record.files) or 0 do redis.call('HDEL', key .. Key.DATA, 'read:' .. whole(number)) end
for name, value in pairs(args.fields) do record[name] = value end
if next(args.fields) then write(key, args.fields) end
return finish('application', args.id, record, args.status)
