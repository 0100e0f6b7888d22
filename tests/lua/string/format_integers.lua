-- Flags, widths and precisions of the integer conversions.
for _, value in ipairs { 0, 42, -42, math.mininteger } do
  print(("[%d] [%5i] [%-5d] [%05d] [%+d] [% d] [%.0d] [%06.3d]"):format(value, value, value, value, value, value, value, value))
  print(("[%u] [%o] [%#o] [%#.0o] [%x] [%#06X]"):format(value, value, value, value, value, value))
end
print(("%d %x [%3c] [%-3c]"):format("12", 255.0, 65, 66))
