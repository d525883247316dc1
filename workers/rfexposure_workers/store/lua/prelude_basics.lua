-- The preludes stand before every script. ARGV[1] is a JSON object of arguments; compressed data follows it.
--
-- Lua does not roll back, so no step may fail after the first write. Rights are checked before the script starts,
-- and a script that has started is not stopped by the memory limit. What can still fail comes first, or is optional.
local args = cjson.decode(ARGV[1])

local function may(...)
  if not redis.acl_check_cmd then return true end
  local known, allowed = pcall(redis.acl_check_cmd, ...)
  return known and allowed
end

-- For a step that the service can do without.
local function optional(...)
  local done, reply = false, nil
  if may(...) then done, reply = pcall(redis.call, ...) end
  return done and reply
end

local function whole(number) return string.format('%d', number) end
local function record_key(kind, id) return Key.ROOT .. kind .. ':' .. id end
local function count(metric, by) optional('HINCRBYFLOAT', Key.METRICS, metric, tostring(by or 1)) end
local function announce(key) optional('PUBLISH', Key.DONE_CHANNEL, key) end

-- WAIT covers what was written before the connection's last write, so a script that changes nothing needs one.
local function fence() redis.call('SET', Key.FENCE, 1, 'PX', 1000) end

local function read(key)
  local flat, fields = redis.call('HGETALL', key), {}
  for i = 1, #flat, 2 do fields[flat[i]] = flat[i + 1] end
  return fields
end

local function write(key, fields)
  local flat = {}
  for name, value in pairs(fields) do
    flat[#flat + 1] = name
    flat[#flat + 1] = type(value) == 'number' and whole(value) or value
  end
  redis.call('HSET', key, unpack(flat))
end

-- Bytes in use, and the limit: 0 for none, and nil where the server does not tell.
local function memory()
  local info = optional('INFO', 'memory')
  local function figure(name) return tonumber(string.match(info or '', '\n' .. name .. ':(%d+)') or '') end
  return (figure('used_memory') or 0) - (figure('mem_not_counted_for_evict') or 0), figure('maxmemory')
end
