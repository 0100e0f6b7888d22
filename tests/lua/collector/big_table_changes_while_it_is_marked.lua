-- A big table is marked in pieces. Values that move between the pieces must survive.
collectgarbage("stop")
local queue, by_key = {}, {}
for i = 1, 5000 do queue[i], by_key[-i] = {i}, {i} end
for i = 1, 4000 do
  collectgarbage("step", 0)
  by_key[-i], by_key[-i - 5000] = nil, {i + 5000}
  if i % 100 == 0 then table.insert(queue, table.remove(queue, 1)) end
end
collectgarbage()
local sum = 0
for _, item in ipairs(queue) do sum = sum + item[1] end
for key, item in pairs(by_key) do sum = sum + key + item[1] end
print(sum)
