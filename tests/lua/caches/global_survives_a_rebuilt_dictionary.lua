local total = 0
for round = 1, 5 do
  for i = 1, 300 do _G["name" .. round .. "_" .. i] = i end
  counter = (counter or 0) + 1
  for i = 1, 300 do _G["name" .. round .. "_" .. i] = nil end
  total = total + counter
end
print(total, counter)
