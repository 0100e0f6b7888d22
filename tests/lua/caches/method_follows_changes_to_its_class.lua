local Base = {name = function() return "base" end}
local Class = setmetatable({}, {__index = Base})
local meta = {__index = Class}
local object = setmetatable({}, meta)
local changes = {
  function() Class.name = function() return "class" end end,
  function() object.name = function() return "own" end end,
  function() object.name = nil end,
  function() Class.name = nil end,
  function() meta.__index = {name = function() return "other" end} end,
  function() meta.__index = function() return function() return "computed" end end end,
  function() setmetatable(object, {__index = Base}) end,
  function() object[true], object.name = 1, function() return "dictionary" end end,
}
for _, change in ipairs(changes) do
  change()
  for _ = 1, 2 do io.write(object:name(), " ", object.name(), " ") end
  print()
end
