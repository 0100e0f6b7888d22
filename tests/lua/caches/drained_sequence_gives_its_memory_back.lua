local queue, head, tail = {}, 1, 0
local function push() tail = tail + 1 queue[tail] = tail end
local function pop() queue[head] = nil head = head + 1 end
for _ = 1, 16384 do push() end
collectgarbage()
local full = collectgarbage("count")
while head <= tail do pop() end
-- The room goes once the queue has moved past its end, which is less than a doubling away.
for _ = 1, 16384 do push() pop() end
collectgarbage()
print(full - collectgarbage("count") > 200, next(queue))

local backwards, order = {}, {}
for i = 10, 1, -1 do backwards[i] = true end
for key in pairs(backwards) do order[#order + 1] = key end
print(table.concat(order, " "))
