#!lua flags=allow-oom
-- The archive has erased these jobs.
for _, job in ipairs(args.jobs) do
  local record = read(record_key(job[1], job[2]))
  if phase(record) == OPEN or phase(record) == ENDING then add_backlog(job[1], record.tenant, -record.total) end
  erase(job[1], job[2], record)
end
ask_for_wiping()
