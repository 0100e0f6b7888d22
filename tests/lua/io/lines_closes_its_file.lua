local name = os.tmpname()
io.open(name, "w"):write("1 a\n2 b\n3 c"):close()

for number, rest in io.lines(name, "n", "l") do print(number, rest) end

local next_line, _, _, file = io.lines(name)
for _ in next_line do end
print("at the end", io.type(file))

next_line, _, _, file = io.lines(name)
for _ in next_line, nil, nil, file do break end
print("after break", io.type(file))

file = io.open(name)
for _ in file:lines() do end
print("as a method", io.type(file))
os.remove(name)
