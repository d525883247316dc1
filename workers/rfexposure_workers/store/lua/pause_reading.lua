#!lua flags=allow-oom
-- Keeps how far an item has come with a scan, and queues it again in its tenant's lane. Returns 1 if it did.
local key = record_key(args.kind, args.id)
local record = read(key)
drop(args.item)
if phase(record) ~= OPEN then return 0 end
redis.call('SET', paused_key(args.item), ARGV[2], 'EX', 7 * 86400)
write(key, {pages_recognised = args.pages_done, pages_to_recognise = args.pages})
-- A scan books all its pages when it joins the lane, so the next one waits for it and does not share its turns.
enqueue(args.item, record.tenant .. (args.is_new and ':lane' or ':scan'), args.cost, record.tenant)
announce(key)
return 1
