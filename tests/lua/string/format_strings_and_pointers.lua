-- `%s` shows any value as `tostring` does, and `%p` tells objects apart.
local nested = setmetatable({}, { __tostring = function() return ("(%s)"):format("inner") end })
print(("%s %s %s %9s|%-4s|%.0s|"):format(1.0, false, nested, nested, 12, "gone"))
print(#("%s"):format("a\0b"), #("%10s"):format(("x"):rep(300)), #("a\0%d"):format(1))
local object = {}
print(tostring(object) == ("table: %p"):format(object), ("%p"):format({}) ~= ("%p"):format(object))
print(("[%p] [%8p] [%-8p]"):format(1, nil, true))
