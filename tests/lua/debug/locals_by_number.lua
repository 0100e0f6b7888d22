local function sample(first, ...)
  do local gone = 0 end
  local second = "two"
  for number = -3, 2 do print(number, debug.getlocal(1, number)) end
  print(debug.setlocal(1, 2, "changed"), debug.setlocal(1, -1, "extra"), debug.setlocal(1, 100, 0))
  print(second, ...)
end
sample("one", "a", "b")
print(debug.getlocal(sample, 1), debug.getlocal(sample, 2), debug.getlocal(print, 1))
print(pcall(debug.getlocal, 50, 1))

local thread = coroutine.create(function(state)
  coroutine.yield()
  return state
end)
coroutine.resume(thread, "before")
print(debug.getlocal(thread, 1, 1))
debug.setlocal(thread, 1, 1, { "after" })
collectgarbage()
print(select(2, coroutine.resume(thread))[1])
