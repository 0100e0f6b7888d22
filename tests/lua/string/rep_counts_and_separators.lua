-- The separator goes between copies, and a result that is too large is a catchable error.
print(("ab"):rep(3), ("ab"):rep(3, ", "), ("ab"):rep(1, ","), (""):rep(4, "-"))
print(("ab"):rep(0, ",") == "", ("ab"):rep(-1) == "")
for _, count in ipairs { 819, 820, 1024, 5001 } do
  local copies = {}
  for i = 1, count do copies[i] = "abc" end
  print(count, ("abc"):rep(count, "--") == table.concat(copies, "--"))
end
print(pcall(string.rep, "x", 1 << 40))
print(pcall(string.rep, "ab", math.maxinteger, ","))
print(pcall(string.rep, "a", 1 << 30, ","))
