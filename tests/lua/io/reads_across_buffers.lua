-- Lines, numbers and counts that start in one buffer and end in another.
local file = io.tmpfile()
for _, length in ipairs { 16382, 16383, 16384, 16385, 50000 } do
  local line = ("x"):rep(length)
  file:seek("set")
  file:write(line, "\n12345\n"):seek("set")
  local plain, number = file:read("l", "n")
  file:seek("set")
  local whole = file:read("L")
  file:seek("set")
  print(length, plain == line, whole == line .. "\n", number, file:read(length) == line, file:seek())
end
