local name = os.tmpname()
local function on_disk()
  local file <close> = io.open(name)
  return #file:read("a")
end
for _, mode in ipairs { "no", "line", "full" } do
  local file <close> = io.open(name, "w")
  file:setvbuf(mode)
  file:write("ab")
  local before_newline = on_disk()
  file:write("\n")
  print(mode, before_newline, on_disk(), file:flush() and on_disk())
end

io.open(name, "w"):write("forgotten")
collectgarbage()
print("collected", on_disk())
os.remove(name)
