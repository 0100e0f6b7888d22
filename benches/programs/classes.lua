-- Methods and inheritance: a small game world whose entities share a three-level class tree.

local function class(parent)
  local new_class = setmetatable({}, { __index = parent })
  new_class.__index = new_class
  function new_class.new(...)
    local object = setmetatable({}, new_class)
    object:init(...)
    return object
  end
  return new_class
end

local Entity = class()

function Entity:init(x, y)
  self.x, self.y = x, y
  self.health = 100
end

function Entity:is_alive() return self.health > 0 end
function Entity:armour() return 0 end
function Entity:update() end

function Entity:distance_to(other)
  return math.abs(self.x - other.x) + math.abs(self.y - other.y)
end

function Entity:hurt(amount)
  self.health = self.health - math.max(1, amount - self:armour())
end

local Walker = class(Entity)

function Walker:init(x, y, speed)
  Entity.init(self, x, y)
  self.speed = speed
end

function Walker:move(dx, dy)
  self.x = (self.x + dx * self.speed) % 64
  self.y = (self.y + dy * self.speed) % 64
end

function Walker:update(tick)
  self:move(tick % 3 - 1, tick % 5 - 1)
end

local Knight = class(Walker)

function Knight:armour() return 4 end

function Knight:update(tick, target)
  Walker.update(self, tick)
  if self:distance_to(target) < 30 then target:hurt(9) end
end

local Healer = class(Walker)

function Healer:init(x, y, speed)
  Walker.init(self, x, y, speed)
  self.mana = 0
end

function Healer:update(tick, target)
  self:move(1, tick % 2)
  self.mana = self.mana + 1
  if self.mana >= 10 and target:is_alive() then
    self.mana = 0
    target.health = target.health + 5
  end
end

local Tower = class(Entity)

function Tower:armour() return 7 end

function Tower:update(_, target)
  if self:distance_to(target) < 40 then target:hurt(12) end
end

local kinds = { Walker, Knight, Healer, Tower, Knight }
local function spawn(n)
  return kinds[n % #kinds + 1].new(n * 7 % 64, n * 13 % 64, n % 3 + 1)
end

local world = {}
for i = 1, 200 do world[i] = spawn(i) end

local deaths = 0
for tick = 1, 5000 do
  for i, entity in ipairs(world) do
    if entity:is_alive() then
      entity:update(tick, world[(i + tick) % #world + 1])
    else
      deaths = deaths + 1
      world[i] = spawn(i + deaths % 2 * 5)
    end
  end
end

local health = 0
for _, entity in ipairs(world) do health = health + entity.health end
print(deaths, health)
