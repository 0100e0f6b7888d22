-- Positions count from 1, or from the end if negative, and are clamped to the string.
local min, max = math.mininteger, math.maxinteger
for _, range in ipairs { { 2, 4 }, { -3, -2 }, { 0, 2 }, { 4, 3 }, { 6, 9 }, { -9, -5 }, { min, max }, { max, min } } do
  print("[" .. ("hello"):sub(range[1], range[2]) .. "]", ("hello"):byte(range[1], range[2]))
end
print(("hello"):sub(-3), ("hello"):byte(), ("\255"):byte(-1), select("#", (""):byte()))
print(string.sub(12345, "2", 3.0), string.len(1.5), ("a\0b"):len())
print(pcall(string.sub, "hello", 1.5))
print(pcall(string.sub, "hello"))
print(pcall(string.byte, ("x"):rep(2000000), 1, -1))
