local getters = {}
for i = 1, 3 do
  local step = coroutine.wrap(function()
    local value = {"first"}
    coroutine.yield(function() return value[1] end)
    value = {"second " .. i}
    coroutine.yield()
  end)
  getters[i] = step()
  collectgarbage("step")
  step()
end
collectgarbage()
collectgarbage()
for _, get in ipairs(getters) do print(get()) end
