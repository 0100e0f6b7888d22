local t, seen = {}, setmetatable({}, {__mode = "v"})
for i = 1, 10 do seen[i] = {} t[seen[i]] = i end
for key in pairs(t) do
  t[key] = nil
  collectgarbage()
end
collectgarbage()
print(next(t), next(seen))
