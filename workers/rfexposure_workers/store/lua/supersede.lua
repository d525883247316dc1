#!lua flags=allow-oom
-- The archive has these jobs whole, so their copies here go. One that had not ended here ends as it did there, since
-- its webhook may never have been sent. Workers drop its items when they find it gone.
for _, job in ipairs(args.jobs) do
  local kind, id, ended = job[1], job[2], job[3]
  local record = read(record_key(kind, id))
  if phase(record) == OPEN or phase(record) == ENDING then
    add_backlog(kind, record.tenant, ended.total - record.total)
    for _, name in ipairs({'total', 'succeeded', 'failed', 'verdict', 'findings', 'discrepancies'}) do record[name] = ended[name] end
    record.ending_ms = ended.finished_ms
    conclude(kind, id, record, ended.status)
  end
  if phase(record) then remove(kind, id, record) end
end
