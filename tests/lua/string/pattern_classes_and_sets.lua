-- How many of the 256 bytes each class and set holds, with the first and the last.
local all = {}
for byte = 0, 255 do all[#all + 1] = string.char(byte) end
all = table.concat(all)
for class in ("%a %c %d %g %l %p %s %u %w %x %z %A %S . %. [a-f%d] [^%w_] []] [^]] [a-] [%]-] [z-a] [?-\200]"):gmatch("%S+") do
  local members = {}
  for member in all:gmatch(class) do members[#members + 1] = member:byte() end
  print((class:gsub("\200", "\\200")), #members, members[1], members[#members])
end
