-- Dictionaries with sparse integer keys: the Game of Life on an unbounded board, and a bounded cache.

local WIDTH = 100000
local neighbours = { -WIDTH - 1, -WIDTH, -WIDTH + 1, -1, 1, WIDTH - 1, WIDTH, WIDTH + 1 }

local function step(cells)
  local counts = {}
  for cell in pairs(cells) do
    for i = 1, #neighbours do
      local neighbour = cell + neighbours[i]
      counts[neighbour] = (counts[neighbour] or 0) + 1
    end
  end
  local survivors = {}
  for cell, count in pairs(counts) do
    if count == 3 or (count == 2 and cells[cell]) then survivors[cell] = true end
  end
  return survivors
end

local cells = {}
for _, point in ipairs({ { 1, 0 }, { 3, 1 }, { 0, 2 }, { 1, 2 }, { 4, 2 }, { 5, 2 }, { 6, 2 } }) do
  cells[(point[2] + 5000) * WIDTH + point[1] + 5000] = true
end
for _ = 1, 900 do cells = step(cells) end

local population = 0
for _ in pairs(cells) do population = population + 1 end

local cache, queue, oldest, newest = {}, {}, 1, 0
local hits, id = 0, 1
for _ = 1, 800000 do
  id = id * 48271 % 2147483647
  local key = id % 20000 * 7919
  if cache[key] then
    hits = hits + 1
  else
    newest = newest + 1
    cache[key], queue[newest] = id, key
    if newest - oldest >= 6000 then
      cache[queue[oldest]] = nil
      queue[oldest] = nil
      oldest = oldest + 1
    end
  end
end

print(population, hits)
