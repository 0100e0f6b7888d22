local function sorted(t, less)
  table.sort(t, less)
  print(table.concat(t, " "))
end
sorted { 3, math.mininteger, -1, math.maxinteger, 0 }
sorted { 0.5, -math.huge, -2.5, math.huge, -0.25, 0.0 }
sorted { 2, 1.5, -0.0, 1, 2 ^ 53 }
sorted { "long common b", "long common", "", "Z", "long common a", "10", "9" }
sorted({ 1, 5, 2, 4 }, function(a, b) return a > b end)

local zeros = { "a\0\0", "a", "a\0" }
table.sort(zeros)
print(#zeros[1], #zeros[2], #zeros[3])

print(pcall(table.sort, { 1, "2" }))
print(pcall(table.sort, { {}, {} }))
print(pcall(table.sort, { 1, 2 }, "descending"))
