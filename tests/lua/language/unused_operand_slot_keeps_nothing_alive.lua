-- The slot where the condition would go is never written, and last held the object.
local is_collected = false
setmetatable({}, { __gc = function() is_collected = true end })
repeat local garbage = {} until is_collected
print("collected")
