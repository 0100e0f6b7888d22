-- Lists that grow and shrink: shortest paths through a grid with a binary heap, and a flood fill.

local SIZE = 200

local function push(heap, entry)
  table.insert(heap, entry)
  local child = #heap
  while child > 1 do
    local parent = math.floor(child / 2)
    if heap[parent][1] <= heap[child][1] then break end
    heap[parent], heap[child] = heap[child], heap[parent]
    child = parent
  end
end

local function pop(heap)
  local top, last = heap[1], table.remove(heap)
  if #heap == 0 then return top end
  heap[1] = last
  local parent = 1
  while parent * 2 <= #heap do
    local child = parent * 2
    if child < #heap and heap[child + 1][1] < heap[child][1] then child = child + 1 end
    if heap[parent][1] <= heap[child][1] then break end
    heap[parent], heap[child] = heap[child], heap[parent]
    parent = child
  end
  return top
end

local function neighbours(cell)
  local found = {}
  if cell > SIZE then table.insert(found, cell - SIZE) end
  if cell <= SIZE * (SIZE - 1) then table.insert(found, cell + SIZE) end
  if cell % SIZE ~= 1 then table.insert(found, cell - 1) end
  if cell % SIZE ~= 0 then table.insert(found, cell + 1) end
  return found
end

local function filled(value)
  local list = {}
  for i = 1, SIZE * SIZE do list[i] = value end
  return list
end

local function cheapest_path(heights, start)
  local costs, heap = filled(math.huge), {}
  costs[start] = 0
  push(heap, { 0, start })
  while #heap > 0 do
    local entry = pop(heap)
    for _, cell in ipairs(neighbours(entry[2])) do
      local cost = entry[1] + heights[cell]
      if cost < costs[cell] then
        costs[cell] = cost
        push(heap, { cost, cell })
      end
    end
  end
  return costs[#costs]
end

local function flooded_area(heights, level)
  local wet, pending, area = filled(false), {}, 0
  for cell = 1, SIZE do table.insert(pending, cell) end
  while #pending > 0 do
    local cell = table.remove(pending)
    if not wet[cell] and heights[cell] <= level then
      wet[cell], area = true, area + 1
      for _, other in ipairs(neighbours(cell)) do table.insert(pending, other) end
    end
  end
  return area
end

local heights, noise = filled(0), 5
for cell = 1, #heights do
  noise = noise * 16807 % 2147483647
  heights[cell] = noise % 9 + 1
end

for round = 1, 3 do print(cheapest_path(heights, round * 77), flooded_area(heights, round + 6)) end
