local function closer(action) return setmetatable({}, { __close = action }) end
local first <close> = closer(function(_, error) print("closed with", error) end)
local second <close> = closer(function() error("a failure", 0) end)
kept = setmetatable({}, { __gc = function() print("finalized") end })
coroutine.wrap(function()
  local inner <close> = closer(function() print("not closed") end)
  os.exit(0, true)
end)()
