local function show(t) print(table.concat(t, " ")) end
show(table.move({ 1, 2, 3, 4, 5 }, 1, 3, 3))
show(table.move({ 1, 2, 3, 4, 5 }, 3, 5, 1))
show(table.move({ 1, 2, 3 }, 1, 3, 3))
show(table.move({ 1, 2, 3 }, 2, 3, 2, { "a" }))
show(table.move({ 1, 2, 3 }, 3, 1, 1))
print(table.move({ "far" }, 1, 1, math.maxinteger)[math.maxinteger])
print(pcall(table.move, {}, 0, math.maxinteger, 1))
print(pcall(table.move, {}, 1, 2, math.maxinteger))
