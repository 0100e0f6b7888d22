-- `len` counts the characters that start in a range, or tells where the first bad one is.
print(utf8.len("añb€"), utf8.len("añb€", 4), utf8.len("añb€", 1, 2), utf8.len(""), utf8.len(("a€"):rep(20000)))
for _, bad in ipairs { "\x80", "\xc0\x80", "\xe2\x82", "\xfe", "\u{d800}", "\u{110000}" } do
  print(utf8.len("ok" .. bad, 1, -1, true), utf8.len("ok" .. bad))
end
print(pcall(utf8.len, "abc", 5))
print(pcall(utf8.len, "abc", 1, 4))
