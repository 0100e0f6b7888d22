print(math.sqrt(2), math.exp(1), math.sin(1), math.cos(1), math.tan(1))
print(math.asin(1), math.acos(0), math.atan(1), math.atan(1, -1))
print(math.log(8, 2), math.log(1000, 10), math.log(81, 3), math.log(1), math.log(0))
print(math.deg(math.pi), math.rad(90))

-- Kept from Lua 5.3.
print(math.pow(2, 10), math.log10(100), math.atan2(-1, 0), math.sinh(1), math.cosh(1), math.tanh(1))
print(math.frexp(10))
print(math.frexp(5e-324))
print(math.ldexp(0.75, 4), math.ldexp(1, -1074), math.ldexp(1, 1024))
