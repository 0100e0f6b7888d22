-- Two ways to walk over characters. `codes` refuses what is not UTF-8.
for position, code in utf8.codes("añ€") do print(position, code) end
for character in ("añ€"):gmatch(utf8.charpattern) do print(character, #character) end
for _, code in utf8.codes("\u{d800}", true) do print(code) end
for _, bad in ipairs { "\u{d800}", "\xff", "ñ\x80" } do
  local step, text = utf8.codes(bad)
  print(pcall(step, text, 0))
end
print(pcall(utf8.codes, "\x80"))
