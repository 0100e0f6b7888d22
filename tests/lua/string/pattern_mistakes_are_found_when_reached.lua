-- A malformed pattern is an error only if the match gets as far as the mistake.
for _, pattern in ipairs { "a%", "a[b", "a[^]", "a%b(", "a%fb", "a%1", "(a%1)", "a%0", "a.)", "(a", "a" .. ("()"):rep(33) } do
  print(select(2, pcall(string.match, "ab", pattern)), string.match("xy", pattern))
end
print(("a"):gsub("(a", "unused capture"))
