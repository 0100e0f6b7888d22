local meta = {}
local function fill()
  local object = setmetatable({}, meta)
  object.x = 1
  return rawget(object, "x")
end
for _ = 1, 12 do fill() end
print(fill())
meta.__newindex = function(_, key) print("trapped", key) end
print(fill())
meta.__newindex = nil
print(fill())
