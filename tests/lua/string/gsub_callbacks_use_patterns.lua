-- A callback may use the pattern that is being matched, or many others, or fail.
local function mirror(text)
  return (text:gsub("(%w)(%w*)", function(first, rest) return mirror(rest) .. first end))
end
print(mirror("live on time"))
print(("a1 b2"):gsub("(%a)(%d)", function(letter, digit)
  for count = 1, 600 do assert(("k" .. count):match("^k(" .. count .. ")$") == tostring(count)) end
  return digit .. letter
end))
print(pcall(string.gsub, "abc", "%a", function() error("stop", 0) end))
local function endless() return ("x"):gsub(".", endless) end
print(select(2, pcall(endless)):match("C stack overflow"))
