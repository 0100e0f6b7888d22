print("before")
print(os.execute("echo child"))
local pipe = io.popen("cat", "w")
print("while it waits")
pipe:write("through cat\n")
print(pipe:close())

pipe = io.popen("echo one; echo two; exit 3")
for line in pipe:lines() do print(line) end
print(pipe:close())
print(os.execute("kill -9 $$"))
print(os.execute())
print(pcall(io.popen, "cat", "rw"))
