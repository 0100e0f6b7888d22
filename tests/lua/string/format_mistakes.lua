-- Each conversion takes only the modifiers that C defines for it.
for _, format in ipairs { "%", "%y", "%F", "%ld", "%100d", "%.100f", "%#d", "%+x", "%05s", "%.2c", "%1-d", "%5q", "%d %d" } do
  print(select(2, pcall(string.format, format, 1)))
end
print(pcall(string.format, "%" .. ("0"):rep(30) .. "d", 1))
print(pcall(string.format, "%d", 1.5))
print(pcall(string.format, "%f", "many"))
print(pcall(string.format, "%5s", "a\0b"))
print(pcall(string.format, "%q", {}))
