#!lua flags=no-writes
-- Those of the calls that this user may not make.
local refused = {}
for _, call in ipairs(args.calls) do
  if not may(unpack(call)) then refused[#refused + 1] = call end
end
return refused
