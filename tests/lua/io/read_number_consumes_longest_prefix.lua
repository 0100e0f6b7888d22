for _, text in ipairs { "12.5e", "-.5|", "0x.8p1z", ".e1", "--1", "1e+;", "0xg", "\v\f 7", ("9"):rep(201) } do
  local file <close> = io.tmpfile()
  file:write(text):seek("set")
  print(file:read("n"), file:read("a"))
end
