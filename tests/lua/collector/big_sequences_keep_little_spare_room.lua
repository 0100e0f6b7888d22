-- Just past a power of two, doubling would leave nearly half of the room unused.
local ITEMS, BYTES_PER_ITEM = 70000, 16

collectgarbage()
local before = collectgarbage("count")
local list = {}
for index = 1, ITEMS do list[index] = index end
collectgarbage()
local bytes = (collectgarbage("count") - before) * 1024

print(#list, bytes < 1.3 * ITEMS * BYTES_PER_ITEM)
