-- Only the first value counts, and the locals around the expression keep theirs.
local many = {}
for index = 1, 300 do many[index] = "value " .. index end
local object = setmetatable({}, { __concat = function() return table.unpack(many) end })

for pass = 1, 3 do
  local neighbour = pass
  local result = object .. "text"
  print(neighbour, result)
end
