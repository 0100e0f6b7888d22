-- Closures: iterator pipelines, composed functions and objects made of captured variables.

local function range(first, last)
  local current = first - 1
  return function()
    if current < last then
      current = current + 1
      return current
    end
  end
end

local function map(source, transform)
  return function()
    local value = source()
    if value ~= nil then return transform(value) end
  end
end

local function filter(source, keep)
  return function()
    for value in source do
      if keep(value) then return value end
    end
  end
end

local function fold(source, result, combine)
  for value in source do result = combine(result, value) end
  return result
end

local function compose(outer, inner)
  return function(value) return outer(inner(value)) end
end

local function adder(amount)
  return function(value) return value + amount end
end

local function new_account(balance)
  local function deposit(amount) balance = balance + amount end
  local function withdraw(amount)
    if amount > balance then return false end
    balance = balance - amount
    return true
  end
  return { deposit = deposit, withdraw = withdraw, balance = function() return balance end }
end

local total = 0
for round = 1, 8000 do
  local divisor = round % 3 + 2
  local kept = filter(range(1, 200), function(n) return n % divisor ~= 0 end)
  local shifted = map(kept, compose(adder(round), function(n) return n * n end))
  total = fold(shifted, total, function(sum, n) return (sum + n) % 1000003 end)
end

local savings = 0
for i = 1, 200000 do
  local account = new_account(i % 100)
  account.deposit(25)
  if not account.withdraw(60) then account.deposit(1) end
  savings = savings + account.balance()
end

print(total, savings)
