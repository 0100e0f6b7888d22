-- Coroutines: generators, a pipeline, and a scheduler with many short tasks.

local function build_tree(low, high)
  if low > high then return nil end
  local middle = math.floor((low + high) / 2)
  return { value = middle, left = build_tree(low, middle - 1), right = build_tree(middle + 1, high) }
end

local function in_order(tree)
  local function visit(node)
    if not node then return end
    visit(node.left)
    coroutine.yield(node.value)
    visit(node.right)
  end
  return coroutine.wrap(function() visit(tree) end)
end

local function running_totals(source)
  return coroutine.wrap(function()
    local total = 0
    for value in source do
      total = total + value
      coroutine.yield(value, total)
    end
  end)
end

local function run_all(tasks)
  local work = 0
  while #tasks > 0 do
    local waiting = {}
    for _, task in ipairs(tasks) do
      local _, amount = assert(coroutine.resume(task, #tasks))
      work = work + amount
      if coroutine.status(task) ~= "dead" then waiting[#waiting + 1] = task end
    end
    tasks = waiting
  end
  return work
end

local tree, checksum = build_tree(1, 10000), 0
for _ = 1, 50 do
  for value, total in running_totals(in_order(tree)) do
    checksum = (checksum + value + total) % 1000003
  end
end

local work = 0
for _ = 1, 250 do
  local tasks = {}
  for id = 1, 200 do
    tasks[id] = coroutine.create(function(load)
      for step = 1, id % 16 do load = coroutine.yield(load % 5 + step) end
      return 1
    end)
  end
  work = work + run_all(tasks)
end

print(checksum, work)
