-- Varargs: an event emitter, partial application, `select`, packing and unpacking.

local unpack = table.unpack or unpack

local function sum(...)
  local result = 0
  for i = 1, select("#", ...) do
    result = result + select(i, ...)
  end
  return result
end

local function largest(first, ...)
  for _, value in ipairs({ ... }) do
    if value > first then first = value end
  end
  return first
end

local function doubled(first, ...)
  if first == nil then return end
  return first * 2, doubled(...)
end

local function partial(action, first)
  return function(...) return action(first, ...) end
end

local listeners = {}

local function on(event, listener)
  listeners[event] = listeners[event] or {}
  table.insert(listeners[event], listener)
end

local function emit(event, ...)
  for _, listener in ipairs(listeners[event]) do listener(...) end
end

local total = 0
local function record(weight, ...) total = (total + weight * sum(...)) % 1000003 end

on("move", partial(record, 2))
on("move", function(x, y) total = total + x - y end)
on("score", function(...) total = total + largest(doubled(...)) end)

local scores = { 3, 1, 4, 1, 5, 9, 2, 6 }
for i = 1, 200000 do
  emit("move", i, i % 7, 3, 4)
  emit("score", i % 11, unpack(scores, 1, i % 8 + 1))
end

print(total)
