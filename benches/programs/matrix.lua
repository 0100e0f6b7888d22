-- Nested lists: matrix multiplication and the edit distance of two sequences.

local function new_matrix(rows, columns, entry)
  local matrix = {}
  for i = 1, rows do
    local row = {}
    for j = 1, columns do row[j] = entry(i, j) end
    matrix[i] = row
  end
  return matrix
end

local function multiply(a, b)
  return new_matrix(#a, #b[1], function(i, j)
    local row, sum = a[i], 0
    for k = 1, #row do sum = sum + row[k] * b[k][j] end
    return sum
  end)
end

local function edit_distance(from, to)
  local cost = new_matrix(#from + 1, #to + 1, function(i, j) return i + j - 2 end)
  for i = 1, #from do
    for j = 1, #to do
      local best = cost[i][j] + (from[i] == to[j] and 0 or 1)
      if cost[i][j + 1] + 1 < best then best = cost[i][j + 1] + 1 end
      if cost[i + 1][j] + 1 < best then best = cost[i + 1][j] + 1 end
      cost[i + 1][j + 1] = best
    end
  end
  return cost[#from + 1][#to + 1]
end

local square = new_matrix(180, 180, function(i, j) return (i - j) / (i + j) end)
local cube = multiply(multiply(square, square), square)
local sequences = new_matrix(2, 1000, function(i, j) return (j * j * i + j) % 23 % 4 end)

print(string.format("%.6f", cube[50][150]), edit_distance(sequences[1], sequences[2]))
