-- Unlike in Lua, what a built-in holds can be read but not replaced.
local resume = coroutine.wrap(function() return "intact" end)
print(type(select(2, debug.getupvalue(resume, 1))), debug.setupvalue(resume, 1, 0))
print(resume())

local items = { 2, 1 }
table.sort(items, function(a, b)
  local name, value = debug.getlocal(2, 1)
  print(name, value == items, debug.setlocal(2, 1, nil))
  return a < b
end)
print(table.unpack(items))
