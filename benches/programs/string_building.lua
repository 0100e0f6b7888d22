-- Building strings: concatenation, buffers, and work on single characters.

local function render(rows)
  local buffer = { "<table>" }
  for _, row in ipairs(rows) do
    local line = "<tr id=\"row" .. row.id .. "\">"
    for _, cell in ipairs(row.cells) do
      line = line .. "<td>" .. cell .. "</td>"
    end
    buffer[#buffer + 1] = line .. "</tr>"
  end
  buffer[#buffer + 1] = "</table>"
  return table.concat(buffer, "\n")
end

local function rotate(text, shift)
  local letters = {}
  for i = 1, #text do
    local code = text:byte(i)
    if code >= 97 and code <= 122 then code = (code - 97 + shift) % 26 + 97 end
    letters[i] = string.char(code)
  end
  return table.concat(letters)
end

local function run_lengths(text)
  local parts, start = {}, 1
  while start <= #text do
    local character, finish = text:sub(start, start), start
    while text:sub(finish + 1, finish + 1) == character do finish = finish + 1 end
    table.insert(parts, (finish - start + 1) .. character)
    start = finish + 1
  end
  return table.concat(parts)
end

local names = { "apple", "banana", "cherry", "damson", "elderberry" }
local size, page = 0, ""
for round = 1, 60 do
  local rows = {}
  for id = 1, 1000 do
    local name = names[(id + round) % #names + 1]
    rows[id] = { id = id, cells = { name:upper(), id * round, ("*"):rep(id % 9), name:reverse() } }
  end
  page = render(rows)
  size = size + #page
end

for shift = 1, 5 do size = size + #run_lengths(rotate(page, shift)) end

print(size, rotate(page, 13):sub(-40, -12))
