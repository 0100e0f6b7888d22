-- Plain function calls: recursion, mutual recursion, tail calls and several results.

local function fibonacci(n)
  if n < 2 then return n end
  return fibonacci(n - 1) + fibonacci(n - 2)
end

local function gcd(a, b)
  if b == 0 then return a end
  return gcd(b, a % b)
end

function is_even(n)
  if n == 0 then return true end
  return is_odd(n - 1)
end

function is_odd(n)
  if n == 0 then return false end
  return is_even(n - 1)
end

local function ordered(a, b)
  if a > b then return b, a end
  return a, b
end

local function clamp(value, low, high)
  return math.max(low, math.min(value, high))
end

local total = 0
for i = 1, 400000 do
  local low, high = ordered(i % 977, i % 1013)
  total = total + gcd(high, low) + clamp(high - low, 10, 500)
end

local evens = 0
for i = 1, 2000 do
  if is_even(i) then evens = evens + 1 end
end

print(fibonacci(32), total, evens)
