-- Allocation of long-lived objects: a large set of records that is built, copied, grouped and renewed.

local regions = { "north", "south", "east", "west" }

local function new_order(id)
  local order = { id = id, customer = "customer-" .. id % 5000, region = regions[id % 4 + 1], items = {} }
  for line = 1, id % 3 + 1 do
    table.insert(order.items, { product = (id + line) % 300, quantity = line, price = id % 90 + 10 })
  end
  return order
end

local function deep_copy(value)
  if type(value) ~= "table" then return value end
  local copy = {}
  for key, item in pairs(value) do copy[key] = deep_copy(item) end
  return copy
end

local function group_by(list, field)
  local groups = {}
  for _, record in ipairs(list) do
    local key = record[field]
    groups[key] = groups[key] or {}
    table.insert(groups[key], record)
  end
  return groups
end

local function revenue(list)
  local total = 0
  for _, order in ipairs(list) do
    for _, item in ipairs(order.items) do total = total + item.quantity * item.price end
  end
  return total
end

local orders = {}
for id = 1, 36000 do orders[id] = new_order(id) end

local best = 0
for round = 1, 3 do
  for id = round, #orders, 4 do
    orders[id] = deep_copy(orders[id])
    orders[id].items[1].quantity = round * 2
  end
  for _, group in pairs(group_by(orders, "customer")) do best = math.max(best, revenue(group)) end
end

print(best, revenue(group_by(orders, "region").north))
