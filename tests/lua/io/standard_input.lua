print(io.read("n", "l"))
print(io.stdin:read(3))
for line in io.lines() do io.write("[", line, "]\n") end
print(io.read(), io.read("a") == "")
