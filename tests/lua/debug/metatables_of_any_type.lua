local locked = setmetatable({}, { __metatable = "locked" })
print(getmetatable(locked), debug.getmetatable(locked).__metatable)
print(getmetatable(debug.setmetatable(locked, nil)))

debug.setmetatable(0, { __index = math })
print((2.5):floor(), (-3):abs())
debug.setmetatable(0.5, nil)
print(debug.getmetatable(1), pcall(debug.setmetatable, 1))

local registry = debug.getregistry()
print(registry[1] == coroutine.running(), registry[2] == _G, registry._LOADED.debug == debug)
