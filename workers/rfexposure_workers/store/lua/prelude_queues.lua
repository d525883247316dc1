local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local QUEUE_OF = {
  assessment = 'assess', chunk = 'assess', recheck = 'assess', upkeep = 'assess',
  document = 'documents', application = 'documents', file = 'reports', delivery = 'webhooks',
}
local function queue_of(item) return QUEUE_OF[string.match(item, '^%a+')] end

-- Room for an item's result is held by filler of that size, until the item is dropped. So the server's own limit
-- counts it, whatever else shares the server and whether or not it tells how full it is.
local NO_ROOM = 'OOM There is no room for the results of this work.'
local function room_key(item) return Key.ROOM .. item end
local function reserve(rooms, share_of_limit)
  local used, limit = memory()
  if limit == 0 then return true end
  for _, bytes in pairs(rooms) do used = used + bytes end
  if limit and used > share_of_limit * limit then return false end
  for item, bytes in pairs(rooms) do redis.call('SETRANGE', room_key(item), whole(bytes), '.') end
  return true
end

-- An item that can hold a worker for long waits in a lane, TENANT or TENANT:ENDPOINT, of which only so many run.
local function ready_key(queue, lane) return Key.READY .. queue .. (lane and ':' .. lane or '') end

-- Start-time fair queuing: a flow's next item starts where its last one ends, and never before the item
-- being served. So flows take turns by cost, however much one of them has queued.
local function enqueue(item, flow, cost, lane)
  local queue = queue_of(item)
  local tags = redis.call('HMGET', Key.FLOWS .. queue, '', flow)
  local start = math.max(tonumber(tags[1]) or 0, tonumber(tags[2]) or 0)
  redis.call('HSET', Key.FLOWS .. queue, flow, whole(start + cost))
  redis.call('ZADD', ready_key(queue, lane), whole(start), item)
  redis.call('ZADD', Key.WAITING .. queue, whole(now), item)
  if lane then
    redis.call('HSET', Key.LANE_OF, item, lane)
    redis.call('SADD', Key.LANES .. queue, lane)
  end
end

local function dequeue(item)
  local queue, lane = queue_of(item), redis.call('HGET', Key.LANE_OF, item)
  redis.call('ZREM', ready_key(queue, lane), item)
  redis.call('ZREM', Key.WAITING .. queue, item)
  if lane and redis.call('EXISTS', ready_key(queue, lane)) == 0 then redis.call('SREM', Key.LANES .. queue, lane) end
end

local function paused_key(item) return Key.PAUSED .. item end

local function drop(item)
  dequeue(item)
  redis.call('ZREM', Key.LEASES, item)
  for _, key in ipairs({Key.ATTEMPTS, Key.LANE_OF, Key.RUNNING_IN_LANES .. queue_of(item)}) do redis.call('HDEL', key, item) end
  redis.call('UNLINK', room_key(item), paused_key(item))
end

-- A delivery that waits for its retry has a lease too, but no attempt.
local function is_held(item)
  return redis.call('HEXISTS', Key.ATTEMPTS, item) == 1 and redis.call('ZSCORE', Key.LEASES, item)
end

-- For each lane that may start items, how many.
local function open_lanes(queue, caps)
  local open, in_lane, of_tenant = {}, {}, {}
  local lanes = redis.call('SMEMBERS', Key.LANES .. queue)
  for item, lane in pairs(#lanes > 0 and read(Key.RUNNING_IN_LANES .. queue) or {}) do
    local tenant = string.match(lane, '^[^:]*')
    if is_held(item) then
      in_lane[lane], of_tenant[tenant] = (in_lane[lane] or 0) + 1, (of_tenant[tenant] or 0) + 1
    end
  end
  for _, lane in ipairs(lanes) do
    local tenant = string.match(lane, '^[^:]*')
    local free = math.min(caps.lane - (in_lane[lane] or 0), caps.tenant - (of_tenant[tenant] or 0))
    if free > 0 then open[lane] = math.min(free, redis.call('ZCARD', ready_key(queue, lane))) end
  end
  return open
end
