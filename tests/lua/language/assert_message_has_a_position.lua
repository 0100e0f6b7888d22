print(pcall(function() assert(false, "text") end))
print(pcall(function() assert(nil) end))
print(pcall(assert, false, "text"))
print(pcall(function() assert(false, 42) end))
