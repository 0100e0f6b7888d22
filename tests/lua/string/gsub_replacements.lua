-- A replacement is a template, a table or a function. False or nil keeps the match.
print(("hello world"):gsub("(%w+) (%w+)", "%2 %1 (%0) 100%%"))
print(("abc"):gsub("%w", "%1%1", 2))
print(("abc"):gsub("()b", "%1"))
print(("aaa"):gsub("^a", 7))
print(("abc"):gsub("", "-"))
print(("abc"):gsub(".", "x", 0))
print(("$a $b $c $d"):gsub("%$(%w)", { a = "one", b = 2.5, c = false }))
print(("ab"):gsub(".", setmetatable({}, { __index = function(_, key) return key:upper() end })))
print(("1+2 3+4"):gsub("(%d)%+(%d)", function(a, b) if a == "1" then return a + b end end))
for _, replacement in ipairs { "%2", "%x", "50%", { a = {} }, function() return true end, true } do
  print(pcall(string.gsub, "a", "a", replacement))
end
