#!lua flags=allow-oom
-- The first outcome stands, so a job that ran twice has one result.
drop('assessment:' .. args.id)
local key = record_key('assessment', args.id)
local record = read(key)
if phase(record) ~= OPEN then return 0 end
redis.call('HSET', key .. Key.DATA, args.status == 'succeeded' and 'result' or 'error', ARGV[2])
if args.verdict then
  record.verdict, record.findings = args.verdict, args.findings
  write(key, {verdict = args.verdict, findings = args.findings})
end
count('filings ' .. (args.verdict or 'error'))
return finish('assessment', args.id, record, args.status)
