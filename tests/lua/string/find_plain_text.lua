-- Plain searches, asked for or implied by a pattern without special characters.
print(("a.b.c"):find(".", 1, true))
print(("a.b.c"):find(".", -2, true))
print(("one (two)"):find("two)"))
print(("aaaaaaaaaaaaaaaaaaab"):find("aab"))
print(("aaaaaaaaaaaaaaaaaaaa"):find("aab"))
print(("abc"):find(""))
print(("abc"):find("", 4))
print(("abc"):find("", 5))
