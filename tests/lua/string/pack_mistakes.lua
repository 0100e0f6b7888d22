-- Bad formats, values that do not fit, and data that ends too soon.
local function fails(...) print(select(2, pcall(...))) end
for _, format in ipairs { "y", "i0", "i17", "c", "X", "Xc1", "!4i3", "z", "c2000000000c2000000000" } do
  fails(string.packsize, format)
end
fails(string.pack, "b", 128)
fails(string.pack, "B", -1)
fails(string.pack, "bb", 1)
fails(string.pack, "c1", "ab")
fails(string.pack, "s1", ("x"):rep(256))
fails(string.pack, "z", "a\0b")
fails(string.unpack, "i4", "abc")
fails(string.unpack, "s8", ("\255"):rep(9))
fails(string.unpack, "z", "abc")
fails(string.unpack, "b", "abc", 5)
fails(string.unpack, "i9", ("\1"):rep(9))
