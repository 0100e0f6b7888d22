-- Sorting: `table.sort` on numbers, strings and records, and a merge sort written by hand.

local seed = 7
local function random(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit
end

local function list_of(count, make)
  local list = {}
  for i = 1, count do list[i] = make(i) end
  return list
end

local function merge_sort(list, scratch, low, high)
  if low >= high then return end
  local middle = math.floor((low + high) / 2)
  merge_sort(list, scratch, low, middle)
  merge_sort(list, scratch, middle + 1, high)
  local left, right = low, middle + 1
  for i = low, high do
    if right > high or (left <= middle and list[left] <= list[right]) then
      scratch[i], left = list[left], left + 1
    else
      scratch[i], right = list[right], right + 1
    end
  end
  for i = low, high do list[i] = scratch[i] end
end

local numbers = list_of(150000, function() return random(1000000) end)
table.sort(numbers)

local names = list_of(40000, function() return "user" .. random(1000000) end)
table.sort(names)

local players = list_of(40000, function(id) return { id = id, score = random(500) } end)
table.sort(players, function(a, b)
  if a.score ~= b.score then return a.score > b.score end
  return a.id < b.id
end)

local merged = list_of(80000, function() return random(1000000) end)
merge_sort(merged, {}, 1, #merged)

print(numbers[75000], names[20000], players[20000].id, merged[40000])
