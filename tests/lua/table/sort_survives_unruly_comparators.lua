local function numbers(count)
  local t = {}
  for i = 1, count do t[i] = i * 7 % count end
  return t
end

print(pcall(table.sort, numbers(10), function() return true end))

local emptied = numbers(20)
print((pcall(table.sort, emptied, function(a, b)
  for i = 1, 20 do emptied[i] = nil end
  collectgarbage()
  return a < b
end)))

local grown = numbers(20)
table.sort(grown, function(a, b)
  grown[#grown + 1] = {}
  return a < b
end)
print(table.concat(grown, " ", 1, 20))

print(pcall(coroutine.wrap(function() table.sort(numbers(3), coroutine.yield) end)))
