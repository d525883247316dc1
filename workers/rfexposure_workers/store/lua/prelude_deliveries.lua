-- Erasing a record erases what is attached to it. The list outlasts those things once the record has left Redis.
local ATTACHED_KEPT_MS = 14 * 86400000
local function attach(kind, id, key)
  local attached, expires_ms = record_key(kind, id) .. Key.ATTACHED, redis.call('HGET', record_key(kind, id), 'expires_ms')
  redis.call('SADD', attached, key)
  if expires_ms then
    redis.call('PEXPIREAT', attached, expires_ms)
  elseif redis.call('EXISTS', record_key(kind, id)) == 0 then
    redis.call('PEXPIRE', attached, ATTACHED_KEPT_MS)
  end
end

-- An endpoint that lists no events gets those about jobs.
local function asks_for(endpoint, event)
  if type(endpoint.events) ~= 'table' then return not event.review end
  local name = event.type or event.kind .. '.' .. (string.match(event.event, '"status":"(%a+)"') or '')
  for _, listed in ipairs(endpoint.events) do
    if listed == name then return true end
  end
end

local function endpoints_for(event)
  local ids = {}
  for id, stored in pairs(read(Key.WEBHOOKS .. event.tenant)) do
    local readable, endpoint = pcall(cjson.decode, stored)
    if readable and type(endpoint) == 'table' and endpoint.enabled and asks_for(endpoint, event) then ids[#ids + 1] = id end
  end
  return ids
end

local function add_delivery(id, delivery)
  local listing = Key.DELIVERIES .. delivery.endpoint
  -- Each new entry clears away up to two whose deliveries have expired.
  for _, oldest in ipairs(redis.call('ZRANGE', listing, 0, 1)) do
    if redis.call('EXISTS', Key.DELIVERY .. oldest) == 0 then redis.call('ZREM', listing, oldest) end
  end
  write(Key.DELIVERY .. id, delivery)
  redis.call('ZADD', listing, whole(delivery.created_ms), id)
  attach(delivery.kind, delivery.subject, Key.DELIVERY .. id)
end

local function enqueue_delivery(id, tenant, endpoint)
  enqueue('delivery:' .. id, endpoint, 1, tenant and tenant .. ':' .. endpoint)
end

-- Queues an event for each of the tenant's endpoints that does not have it. Returns their number.
local function send_event(event)
  local queued = 0
  for _, endpoint in ipairs(endpoints_for(event)) do
    local id = 'msg_' .. (event.review or event.subject) .. '_' .. endpoint
    if redis.call('EXISTS', Key.DELIVERY .. id) == 0 then
      add_delivery(id, {
        tenant = event.tenant, endpoint = endpoint, kind = event.kind, subject = event.subject, event = event.event,
        event_id = event.event_id, created_ms = event.created_ms, status = 'pending', attempts = 0, next_attempt_ms = now,
        type = event.type, review = event.review, filing = event.filing,
      })
      enqueue_delivery(id, event.tenant, endpoint)
      queued = queued + 1
    end
  end
  return queued
end

-- An event that its endpoint can no longer take goes to those registered since, under the same id.
local function hand_over(id)
  local delivery = read(Key.DELIVERY .. id)
  if delivery.status ~= 'pending' then return 0 end
  delivery.event_id = delivery.event_id or id
  return send_event(delivery)
end
