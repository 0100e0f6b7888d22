print(xpcall(error, error))

local function recurse() return 1 + recurse() end
print(xpcall(recurse, recurse))
