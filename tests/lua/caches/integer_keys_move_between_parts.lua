local function sum(t) local total = 0 for key, value in pairs(t) do total = total + key * value end return total end
local backwards, queue = {}, {}
for i = 300, 1, -1 do backwards[i] = i end
print(#backwards, sum(backwards))
for i = 1, 2000 do queue[i], queue[i - 20] = i, nil end
print(sum(queue), queue[1980], queue[1981])
backwards[301.0], backwards[2^53] = 1, 0
print(#backwards, backwards[1 << 53])
