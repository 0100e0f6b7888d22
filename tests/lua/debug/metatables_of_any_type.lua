local locked = setmetatable({}, { __metatable = "locked" })
print(getmetatable(locked), debug.getmetatable(locked).__metatable)
print(getmetatable(debug.setmetatable(locked, nil)))

debug.setmetatable(0, { __index = math })
print((2.5):floor(), (-3):abs())
debug.setmetatable(0.5, nil)
print(debug.getmetatable(1), pcall(debug.setmetatable, 1))
print(debug.getregistry()._LOADED.debug == debug)
