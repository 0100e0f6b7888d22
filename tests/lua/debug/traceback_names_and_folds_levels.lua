local module = {}
function module.descend(depth)
  if depth == 0 then error("bottom") end
  module.descend(depth - 1)
end
local function enter(depth) return module.descend(depth) end

print(select(2, xpcall(enter, debug.traceback, 1)))
print(select(2, xpcall(enter, debug.traceback, 40)))

local thread = coroutine.create(enter)
coroutine.resume(thread, 0)
print(debug.traceback(thread, "failed"))
print(debug.traceback(module) == module, debug.traceback(12, 50))
