-- Prints the longest pause, in seconds, that the collector causes with its default settings.
-- The arguments are the number of live tables, and how many of them share a list.

local live, list_length = tonumber(arg[1]), tonumber(arg[2])

local lists = {}
for i = 1, live / list_length do
  local list = {}
  for j = 1, list_length do list[j] = { j } end
  lists[i] = list
end

-- Replacing old tables makes garbage that only a whole cycle can free, also in a generational
-- collector. The watched table is one of them, so that the run cannot end before such a cycle does.
local watched = setmetatable({ lists[1][1] }, { __mode = "v" })
local longest, previous, passes = 0, os.clock(), 0
while passes < 3 or watched[1] do
  for _, list in ipairs(lists) do
    for j = 1, list_length do
      list[j] = { j }
      -- Reading the clock is a system call, which costs more than making a table.
      if j % 100 == 0 then
        local now = os.clock()
        longest = math.max(longest, now - previous)
        previous = now
      end
    end
  end
  passes = passes + 1
end

print(string.format("%.6f", longest))
