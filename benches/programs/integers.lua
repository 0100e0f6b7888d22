-- Integer loops: trial division, modular powers and a brute-force search.

local function is_prime(n)
  if n % 2 == 0 then return n == 2 end
  local divisor = 3
  while divisor * divisor <= n do
    if n % divisor == 0 then return false end
    divisor = divisor + 2
  end
  return n > 1
end

local function multiplicative_order(base, modulus)
  local power, order = base, 1
  repeat
    power = power * base % modulus
    order = order + 1
  until power == 1
  return order
end

local function count_right_triangles(limit)
  local count = 0
  for a = 1, limit do
    for b = a, limit do
      for c = b, limit do
        if a * a + b * b == c * c then count = count + 1 end
      end
    end
  end
  return count
end

local primes, orders = 0, 0
for n = 3, 300000 do
  if is_prime(n) then
    primes = primes + 1
    if n < 12000 then orders = orders + multiplicative_order(2, n) end
  end
end

print(primes, orders, count_right_triangles(350))
