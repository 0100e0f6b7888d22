for size = 5, 7 do
  local borders = {}
  for hole = 1, size do
    local t = {}
    for i = 1, size do t[i] = i end
    t[hole] = nil
    borders[hole] = #t
  end
  print(table.concat(borders, " "))
end
