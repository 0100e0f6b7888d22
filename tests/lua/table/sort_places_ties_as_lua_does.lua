local words = {}
for word in ("the quick brown fox jumps over a lazy dog and runs far away from it"):gmatch("%S+") do
  words[#words + 1] = word
end
table.sort(words, function(a, b) return #a < #b end)
print(table.concat(words, " "))
