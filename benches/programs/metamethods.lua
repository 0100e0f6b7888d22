-- Metamethods: overloaded operators, a proxy, a memoising table and a callable object.

local Vector = {}
Vector.__index = Vector

local function vector(x, y) return setmetatable({ x = x, y = y }, Vector) end

function Vector.__add(a, b) return vector(a.x + b.x, a.y + b.y) end
function Vector.__sub(a, b) return vector(a.x - b.x, a.y - b.y) end
function Vector.__mul(a, factor) return vector(a.x * factor, a.y * factor) end
function Vector.__unm(a) return vector(-a.x, -a.y) end
function Vector.__eq(a, b) return a.x == b.x and a.y == b.y end
function Vector.__lt(a, b) return a:squared_length() < b:squared_length() end
function Vector.__tostring(a) return string.format("(%.4f, %.4f)", a.x, a.y) end
function Vector:squared_length() return self.x * self.x + self.y * self.y end

local function observed(target, on_change)
  return setmetatable({}, {
    __index = function(_, key) return target[key] end,
    __newindex = function(_, key, value)
      on_change(key, value)
      target[key] = value
    end,
  })
end

local squares = setmetatable({}, {
  __index = function(known, n)
    rawset(known, n, n * n)
    return n * n
  end,
})

local tally = setmetatable({ count = 0 }, {
  __call = function(self) self.count = self.count + 1 end,
})

local anchor, position, velocity = vector(1, 2), vector(10, 0), vector(0, 3)
local farthest = position
for _ = 1, 150000 do
  velocity = velocity + -(position - anchor) * 0.01
  position = position + velocity * 0.01
  if farthest < position then farthest = position end
  if position == anchor then break end
end

local state = observed({ score = 0, level = 1 }, tally)
for i = 1, 700000 do
  state.score = (state.score + squares[i % 1000] * state.level) % 1000003
end

print(tostring(farthest), state.score, tally.count)
