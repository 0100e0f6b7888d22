-- A match may be 200 deep. Repetitions that take nothing do not count.
local subject = ("a"):rep(300)
print(subject:find(("a?"):rep(199)))
print(pcall(string.find, subject, ("a?"):rep(200)))
print(subject:find(("b*"):rep(5000) .. "a"))
print(subject:find(("."):rep(300)))
