-- A dumped function loads with its nested functions and constants, and fresh upvalues.
local function greeter(greeting)
  return function(name) return greeting .. ", " .. name .. "!" end
end
print(load(string.dump(greeter), "copy", "b")("Hello")("world"))
print(load(string.dump(greeter, true))("Bye")("all"), #string.dump(greeter, true) < #string.dump(greeter))
local first, second = 1, 2
local a, b = load(string.dump(function() return first, second end))()
print(a == _G, b)
print(pcall(string.dump, print))
print(pcall(string.dump, "text"))
