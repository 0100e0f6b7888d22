collectgarbage("stop")
local revived
for i = 1, 3 do
  setmetatable({}, {__gc = function(object) print("finalized", i) revived = object end})
end
collectgarbage()
print(type(revived))
revived = nil
collectgarbage()
last = setmetatable({}, {__gc = function() print("at the end") end})
