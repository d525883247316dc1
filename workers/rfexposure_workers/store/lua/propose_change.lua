#!lua flags=allow-oom
-- The archive is about to commit a change. Returns the pairing as it was, from which the caller sees if it may.
local pairing = read(Key.PAIRING)
local confirmed_ms, proposed_ms = tonumber(pairing.confirmed_ms) or 0, tonumber(pairing.proposed_ms) or 0
if (pairing.id or args.id) == args.id and confirmed_ms <= args.last_ms then
  write(Key.PAIRING, {proposed_ms = args.changed_ms, redis_is_older = proposed_ms < args.last_ms and 1 or nil})
end
return {pairing.id or args.id, confirmed_ms}
