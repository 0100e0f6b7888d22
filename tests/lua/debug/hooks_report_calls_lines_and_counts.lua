local function double(n)
  return n * 2
end
local function work()
  for i = 1, 2 do
    double(i)
  end
  return double(3)
end

local function trace(mask)
  local events = {}
  debug.sethook(function(event, line) events[#events + 1] = line or event end, mask)
  work()
  debug.sethook()
  print(table.concat(events, ", "))
end
trace("l")
trace("cr")

local thread = coroutine.create(function() while true do end end)
debug.sethook(thread, function() error("enough", 0) end, "", 100)
print(select(2, debug.gethook(thread)))
print(coroutine.resume(thread))
print(debug.gethook())
