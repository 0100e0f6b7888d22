-- `%q` writes source text for the same value.
for _, value in ipairs { 'a"b\\c\n\r\0001\0x\127é', 7, math.mininteger, 0.1, -2.0, 1 / 0, -1 / 0, true } do
  local literal = ("%q"):format(value)
  local copy = load("return " .. literal)()
  print(literal, copy == value and math.type(copy) == math.type(value))
end
print(("%q %q"):format(0 / 0, nil))
