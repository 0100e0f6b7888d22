-- Only ASCII letters have a case, and every other byte passes through.
print(string.char(72, 105, 33), string.char() == "", string.char(0, 255) == "\0\255")
print(pcall(string.char, 65, 256))
print(pcall(string.char, -1))
print(("Straße 9"):upper(), ("ÉCOLE [Z]"):lower(), ("stressed"):reverse(), (""):reverse() == "")
local long = ("ab"):rep(600000) .. "c"
print(long:reverse() == "c" .. ("ba"):rep(600000), long:upper() == ("AB"):rep(600000) .. "C")
