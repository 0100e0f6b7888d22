local function reader(...)
  local pieces = { ... }
  return function() return table.remove(pieces, 1) end
end
print(load(reader("ret", "urn ", 4, "2"))())
print(load(reader("return 1", "", "+ 1"))())
print(load(reader("x =")))
print(pcall(load, reader("return", true)))
print(pcall(load, function() error("no more", 0) end))
