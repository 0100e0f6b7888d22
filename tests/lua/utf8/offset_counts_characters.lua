-- `offset` counts characters forwards or backwards, and with 0 finds the start of one.
local text = "añ€b"
for count = -5, 6 do print(count, utf8.offset(text, count)) end
print(utf8.offset(text, 0, 6), utf8.offset(text, 2, 2), utf8.offset(text, -1, 4))
print(pcall(utf8.offset, text, 1, 3))
print(pcall(utf8.offset, text, 1, 9))
