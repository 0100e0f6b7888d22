-- Strings that spell numbers take part in arithmetic through their metatable.
print("10" + 5, "0x10" - "1", " 2.5 " * 2, "7" / "2", "7" // 2, "-7" % 3, "2" ^ 3, -"4")
local function message(f) return (select(2, pcall(f)):gsub("^.-:%d+: ", "")) end
print(message(function() return "ten" + 5 end))
print(message(function() return {} * "2" end))
print(message(function() return "1" // 0 end))
local other = setmetatable({}, { __sub = function(left) return "asked with " .. left, "extra" end })
print("1" - other)
print(getmetatable("").__index == string)
