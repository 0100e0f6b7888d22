local weak = setmetatable({}, {__mode = "v"})
local function is_gone() collectgarbage() return weak[1] == nil and 1 or 0 end
local one, results = 1, {}
do local a, b, c = {}, nil, nil weak[1] = a b, c = a, a end
-- The slots of `a` and `b` now stand for values that have not been put in them.
results.sum = one + is_gone()
print(results.sum)
