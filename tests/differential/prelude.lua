-- What every generated program may use. Nothing here prints an address, the order of `pairs` or
-- the sign of a NaN.

local METHOD_NAMES = { "first", "second" }
local KEYS = { "a", "b", "c", "d", "e", ("long"):rep(12), 1, 2, 3, 4, 2.0, 0, -1, 100, 0.5, 2 ^ 53, true }

local hook, may_yield, kept

function id(...) return ... end
function nonzero(n) return tonumber(n) == 0 and 3 or n end
function key(n) return KEYS[n % #KEYS + 1] end

-- Makes a value safe to concatenate: NaN has no portable text, and strings must not keep doubling.
function tame(value)
  if type(value) == "string" then return value:sub(-12) end
  if type(value) == "number" and value ~= value then return 0.5 end
  return value
end

-- Keeps `#` away from tables that may have holes.
function measurable(value)
  if type(value) == "table" and not rawget(getmetatable(value) or {}, "__len") then return { 1, 2 } end
  return value
end

local function brief(value)
  local kind = math.type(value) or type(value)
  if kind == "float" then return value ~= value and "nan" or ("%.17gf"):format(value) end
  if kind == "string" then return ("%q"):format(value) end
  if kind == "table" or kind == "function" then return kind end
  return tostring(value)
end

local function describe(value)
  if type(value) ~= "table" then return brief(value) end
  local fields = {}
  for name, field in next, value do fields[#fields + 1] = brief(name) .. "=" .. brief(field) end
  table.sort(fields)
  return "{" .. table.concat(fields, " ") .. "}"
end

function show(...)
  local values = table.pack(...)
  for i = 1, values.n do values[i] = describe(values[i]) end
  print(table.concat(values, " "))
end

-- Lua guesses the variable behind a temporary from its own bytecode, so only `explain`, whose
-- operands are plain, keeps that part. Lua 5.4.4 gives a division by zero the wrong line.
local function portable(problem)
  if type(problem) ~= "string" then return problem end
  if problem:find("divide by zero$") or problem:find("0'$") then return problem:match("attempt.*") end
  return (problem:gsub(" %([%a ]+ '.*'%)", ""))
end

function report(ok, ...)
  if ok then show(ok, ...) else show(ok, portable(...)) end
end

function try(...) report(pcall(...)) end
function explain(...) show(pcall(...)) end

function pause(...)
  if may_yield and coroutine.isyieldable() then return coroutine.yield(...) end
  return ...
end

function finish(thread)
  show(coroutine.status(thread))
  may_yield = false
  report(coroutine.close(thread))
  may_yield = true
end

-- Sets a function that metamethods call, so that operators can write captured locals.
function on_metamethod(action) hook = action end

-- Keeps a closure until the program ends, long after the scope of what it captured.
function keep(closure)
  if #kept < 30 then kept[#kept + 1] = closure end
end

local function event(name, a, b)
  print(name, brief(a), brief(b))
  if hook then hook() end
  -- Lua's own string metamethods are C functions, across which it cannot yield.
  if type(a) ~= "string" and type(b) ~= "string" then pause(name) end
end

function closer(name, fails)
  return setmetatable({}, {
    __close = function(_, problem)
      event("close", name, portable(problem))
      if fails then error("cannot close " .. name, 0) end
    end,
  })
end

-- Two values that answer every operator.
local Magic = {}
local operators = "add sub mul div mod pow unm idiv band bor bxor shl shr bnot len index newindex"
for position, name in operators:gmatch("()(%a+)") do
  Magic["__" .. name] = function(a, b)
    event(name, a, b)
    return position % 2 == 0 and position or position / 4, "ignored"
  end
end
function Magic.__eq(a, b) event("eq", a, b) return 0 end
function Magic.__lt(a, b) event("lt", a, b) return type(a) == "table" and "yes" or nil end
function Magic.__le(a, b) event("le", a, b) return type(b) == "table" end
function Magic.__call(self, ...) event("call", self, select("#", ...)) return ... end
magic, other_magic = setmetatable({}, Magic), setmetatable({}, Magic)

-- Debian's Lua 5.4.4 crashes if `__concat` moves the stack, so this one calls and allocates nothing.
local is_magic = { [magic] = true, [other_magic] = true }
function Magic.__concat(a, b)
  if not is_magic[a] then return a end
  return is_magic[b] and "both" or b
end

function computed_index(object, name)
  event("index", object, name)
  for _, method in ipairs(METHOD_NAMES) do
    if name == method then return id end
  end
  return name
end

function logged_newindex(object, name, value)
  event("newindex", name, value)
  if value then rawset(object, name, value) end
end

function countdown(limit, previous)
  if previous > limit then return previous - 1, previous * 0.5 end
end

-- Class1 is the root. A class only ever inherits from a lower one, so chains cannot loop.
local function reset()
  hook, may_yield, kept = nil, true, {}
  for level = 1, 4 do
    local class = { [KEYS[level]] = level * 10 }
    class.__index = class
    _G["Class" .. level] = setmetatable(class, level > 1 and { __index = _G["Class" .. level - 1] } or {})
  end
  function Class1:first(...) return "root", self.a, ... end
  function Class3:second(value) return value, self.b end
end

function run(seed, source)
  print("-- program " .. seed)
  reset()
  local ok, problem = pcall(assert(load(source, "=program")))
  for _, closure in ipairs(kept) do show(closure(), closure()) end
  if ok then print("-- finished") else show("stopped", problem) end
  io.stdout:flush()
end
