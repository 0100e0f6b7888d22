local weak = setmetatable({}, {__mode = "k"})
local first
for _ = 1, 200 do
  local key = {}
  weak[key] = {first}
  first = key
end
local function count() local n = 0 for _ in pairs(weak) do n = n + 1 end return n end
collectgarbage()
print(count())
first = nil
collectgarbage()
print(count())
