-- Its .lbc has debug information, captures and the Lua dialect.
local function counter(step)
  local count = 0
  return function() count = count + step return count end
end
local tick = counter(0.5)
for i = 1, 3 do print(i, tick()) end
print(math.maxinteger, -5000000000, #"a\0b")

local squares = coroutine.wrap(function(...)
  for _, n in ipairs({ ... }) do coroutine.yield(n * n) end
end)
print(squares(3, 4), squares())

do
  local _ <close> = setmetatable({}, { __close = function() print("closed") end })
  print(pcall(function() return tick.field end))
end
print(load("return [[long]]")())
