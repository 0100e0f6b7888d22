local left, right = "left", "right"
local function get_left() return left end
local function get_both() return left, right end

print(debug.getupvalue(get_both, 2))
print(select("#", debug.getupvalue(get_both, 3)), select("#", debug.getupvalue(get_both, 0)))
print(debug.setupvalue(get_left, 1, "new"), left)
print(debug.upvalueid(get_left, 1) == debug.upvalueid(get_both, 1), debug.upvalueid(get_left, 2))

debug.upvaluejoin(get_left, 1, get_both, 2)
right = "joined"
print(get_left())
print(pcall(debug.upvaluejoin, get_left, 2, get_both, 1))
