local name = os.tmpname()
local function saved(contents)
  io.open(name, "wb"):write(contents):close()
  return name
end
print(dofile(saved "return [[a long string]], 2"))
print(dofile(saved "\u{feff}#!/usr/bin/env lua\nreturn debug.getinfo(1).currentline"))
print(dofile(saved("#!/usr/bin/env lua\n" .. string.dump(function() return "bytecode" end))))
print(loadfile(saved "return x", "t", { x = "environment" })())
local resume = coroutine.wrap(dofile)
print(resume(saved "return coroutine.yield(1) + 1"), resume(10))
os.remove(name)
print(loadfile("no such file"))
print(pcall(dofile, "."))
