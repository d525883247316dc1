#!lua flags=allow-oom
-- The archive has erased these runs of a batch's filings. Their rendered files and their reviews' events go, and so do
-- the files of the whole batch.
local function is_gone(subject)
  local position = tonumber(string.match(subject, '%-(%d+)$') or '')
  for _, run in ipairs(args.erased) do
    if not position or (run[1] <= position and position < run[2]) then return true end
  end
end

local attached = record_key('batch', args.id) .. Key.ATTACHED
for _, key in ipairs(redis.call('SMEMBERS', attached)) do
  local subject = string.match(key, '^' .. Key.FILE .. '([^:]+)')
    or string.match(key, '^' .. Key.DELIVERY) and redis.call('HGET', key, 'filing')
  if subject and is_gone(subject) then
    redis.call('UNLINK', key)
    redis.call('SREM', attached, key)
  end
end
ask_for_wiping()
