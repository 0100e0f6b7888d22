local function show(info, ...)
  local fields = {}
  for i, name in ipairs { ... } do fields[i] = name .. "=" .. tostring(info[name]) end
  print(table.concat(fields, " "))
end

local object = {}
function object:method(first, ...)
  local info = debug.getinfo(1)
  show(info, "what", "short_src", "currentline", "linedefined", "lastlinedefined")
  show(info, "name", "namewhat", "nups", "nparams", "isvararg", "istailcall")
end
object:method()

local function callee() show(debug.getinfo(1, "nt"), "name", "istailcall", "source") end
local function caller() return callee() end
caller()

show(debug.getinfo(1, "S"), "what", "linedefined")
show(debug.getinfo(2, "Sl"), "what", "currentline")
show(debug.getinfo(print), "what", "source", "short_src", "linedefined", "currentline")
print(debug.getinfo(3), debug.getinfo(-1), debug.getinfo(caller, "f").func == caller)
print(pcall(debug.getinfo, 1, "X"))

local lines = {}
for line in pairs(debug.getinfo(show, "L").activelines) do lines[#lines + 1] = line end
table.sort(lines)
print(table.unpack(lines))

local function returns_early()
  return 1
end
local info = debug.getinfo(returns_early, "SL")
print(info.activelines[info.linedefined], info.activelines[info.lastlinedefined])
