local items, log = { 30, 10, 20 }, {}
local proxy = setmetatable({}, {
  __len = function() return #items end,
  __index = function(_, index) return items[index] end,
  __newindex = function(_, index, value)
    log[#log + 1] = index .. "=" .. tostring(value)
    items[index] = value
  end,
})

table.insert(proxy, 1, 40)
print(table.remove(proxy, 2))
table.move(proxy, 1, 2, 2)
print(table.concat(log, " "))
table.sort(proxy)
print(table.concat(proxy, ","), table.unpack(proxy))

-- A hole among real items is the metatable's too.
local holed = setmetatable({ 1, nil, 3 }, { __index = function() return "hole" end })
print(table.unpack(holed, 1, 3))
print(table.concat(table.move(holed, 1, 3, 1, { 0, 0, 0 }), " "))
