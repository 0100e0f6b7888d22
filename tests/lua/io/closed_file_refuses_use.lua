local file = io.tmpfile()
local lines = file:lines()
print(io.type(file), file:close(), io.type(file), file, io.type("file"))
-- The next file takes the place of the closed one.
local other <close> = io.tmpfile()
for _, method in ipairs { "read", "write", "seek", "lines", "flush", "close" } do
  print(method, pcall(file[method], file))
end
print(pcall(lines))
io.output(other)
io.close()
print(pcall(io.write, "x"))
