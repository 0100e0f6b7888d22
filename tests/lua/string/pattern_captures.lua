-- Nested and position captures, back references, balanced pairs and frontiers.
print(("2024-03-09"):match("((%d+)-(%d+))-(%d+)"))
print(("hello"):find("()ll()"))
print(([[say "it's" 'now']]):match("([\"'])(.-)%1"))
print(("aaab aab"):find("(a+)b %1b"))
print(("f(a(b)c) d)"):match("%b()"), ("(("):match("%b()"), ("|a|b|"):match("%b||"))
print(("THE (quick) fox"):gsub("%f[%a]%a+%f[%A]", "<%0>"))
print(("word"):find("%f[%z]"))
print(select("#", ("x"):match(("()"):rep(32))))
