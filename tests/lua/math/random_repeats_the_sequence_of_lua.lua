print(math.randomseed(42))
print(math.random(), math.random(6), math.random(-5, 5), math.random(0), math.random(3, 3))
print(math.random(math.mininteger, math.maxinteger), math.random(1 << 40))

local first, second = math.randomseed()
local drawn = math.random(0)
math.randomseed(first, second)
print(drawn == math.random(0))

print(pcall(math.random, 2, 1))
print(pcall(math.random, 1.5))
print(pcall(math.random, 1, 2, 3))
