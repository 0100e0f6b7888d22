-- `gmatch` can start anywhere, takes `^` literally, and each iterator keeps its own place.
for key, value in ("a=1, b=2, c=3"):gmatch("(%w+)=(%w+)", 4) do print(key, value) end
for word in ("one two"):gmatch("%a+", -2) do print(word) end
print(("^a^a"):gmatch("^a")(), ("^a^a"):match("^a"), ("abc"):gmatch("", 9)())
local first, second = ("1 2"):gmatch("%d"), ("3 4"):gmatch("%d")
print(first(), second(), first(), second(), select("#", first()))
