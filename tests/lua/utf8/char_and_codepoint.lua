-- Codes on both sides of each change of length, up to the 31 bits of the original encoding.
for _, code in ipairs { 0, 0x7f, 0x80, 0x7ff, 0x800, 0xffff, 0x10000, 0x1fffff, 0x200000, 0x3ffffff, 0x4000000, 0x7fffffff } do
  local bytes = utf8.char(code)
  print(utf8.codepoint(bytes, 1, 1, true) == code, bytes:byte(1, -1))
end
print(utf8.char(72, 228, 8364), utf8.char() == "", utf8.codepoint("Hä€", 1, -1))
print(pcall(utf8.char, 0x80000000))
print(pcall(utf8.char, -1))
print(pcall(utf8.codepoint, "ä", 2))
print(pcall(utf8.codepoint, "abc", -4))
print(pcall(utf8.codepoint, "abc", 1, 4))
