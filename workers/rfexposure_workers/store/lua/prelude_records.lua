local UNFINISHED = {queued = true, running = true}

local function index_key(kind, tenant) return 'rfx:index:' .. kind .. ':' .. tenant end

-- A tenant's single jobs, small batches and large batches are three flows, so none waits for all of another.
-- Large items are a fourth. `loads` has each item's cost and whether it is large; an import has none.
local function enqueue_work(kind, id, record, starts, loads)
  local function add(item, flow, load)
    redis.call('EXPIRE', room_key(item), 7 * 86400)  -- the first release's API cancels without freeing it
    enqueue(item, record.tenant .. (load.large and ':lane' or flow), load.cost, load.large and record.tenant)
  end
  if kind == 'assessment' then return add('assessment:' .. id, '', loads[1] or {cost = 1}) end
  for place, start in ipairs(starts) do
    if redis.call('HEXISTS', record_key(kind, id) .. ':data', 'out:' .. whole(start)) == 0 then
      local load = loads[place] or {cost = (starts[place + 1] or record.total) - start}
      add('chunk:' .. id .. ':' .. whole(start), #starts <= 10 and ':small' or ':large', load)
    end
  end
end

-- A tenant's index is one sorted set of 'facet|id'. Ids sort by time, so each facet is a range in order.
local function facets(id, record)
  local members = {'all|' .. id, 'status:' .. record.status .. '|' .. id}
  if record.reference_tag then members[#members + 1] = 'reference:' .. record.reference_tag .. '|' .. id end
  if record.verdict then members[#members + 1] = 'verdict:' .. record.verdict .. '|' .. id end
  return members
end

local function index(kind, id, record)
  for _, member in ipairs(facets(id, record)) do redis.call('ZADD', index_key(kind, record.tenant), 0, member) end
end

local function set_status(kind, id, record, status)
  redis.call('ZREM', index_key(kind, record.tenant), 'status:' .. record.status .. '|' .. id)
  record.status = status
  redis.call('HSET', record_key(kind, id), 'status', status)
  index(kind, id, record)
end

-- The entry names the index members, so that they can be removed after the record itself has expired.
local function expiry_entry(kind, id, record)
  return index_key(kind, record.tenant) .. ' ' .. table.concat(facets(id, record), ' ')
end

local function keys_of(kind, id, record)
  local key = record_key(kind, id)
  return {key, key .. ':data', key .. ':attached', record.idempotency}
end

local function expire(kind, id, record)
  if not record.expires_ms then return end
  redis.call('ZADD', 'rfx:expiry', record.expires_ms, expiry_entry(kind, id, record))
  for _, key in ipairs(keys_of(kind, id, record)) do redis.call('PEXPIREAT', key, record.expires_ms) end
end

local function add_backlog(kind, tenant, filings)
  if redis.call('HINCRBY', 'rfx:backlog:' .. kind, tenant, whole(filings)) <= 0 then
    redis.call('HDEL', 'rfx:backlog:' .. kind, tenant)
  end
end

-- The one way in which a job ends. Returns the number of webhook deliveries that it queued.
local function conclude(kind, id, record, status)
  local key = record_key(kind, id)
  set_status(kind, id, record, status)
  record.expires_ms = record.retention_ms and whole(now + record.retention_ms)
  write(key, {finished_ms = now, expires_ms = record.expires_ms})
  expire(kind, id, record)
  add_backlog(kind, record.tenant, -record.total)
  count('jobs ' .. kind .. ' ' .. status)
  local seconds = math.max(now - record.created_ms, 0) / 1000
  count('seconds ' .. kind, seconds)
  count('took ' .. kind .. ' ' .. math.max(math.ceil(math.log(seconds + 1e-9) / math.log(4)), -3))
  announce(key)

  local event = {status = status, reference = record.reference, verdict = record.verdict}
  for _, name in ipairs(kind == 'batch' and {'total', 'succeeded', 'failed'} or {'findings'}) do
    event[name] = tonumber(record[name]) or 0
  end
  return send_event({
    tenant = record.tenant, kind = kind, subject = id, event = cjson.encode(event), event_id = 'msg_' .. id, created_ms = now,
  })
end
