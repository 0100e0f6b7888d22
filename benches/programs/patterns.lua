-- Patterns: parsing a server log with `match`, `gmatch`, `find` and `gsub`.

local methods = { "GET", "POST", "GET", "PUT", "GET" }
local paths = { "/index.html", "/api/users", "/img/logo%20big.png", "/search", "/api/orders/items" }

local lines = {}
for i = 1, 2000 do
  lines[i] = string.format(
    '  10.%d.%d.%d - [2024-03-%02d %02d:%02d:07] "%s %s?page=%d&sort=name&q=a+b" %d %d (agent (v%d))  ',
    i % 7, i % 251, i % 13, i % 28 + 1, i % 24, i % 60,
    methods[i % 5 + 1], paths[i * 3 % 5 + 1], i % 40, i % 17 == 0 and 404 or 200, i * 37 % 9000, i % 4)
end
local log = table.concat(lines, "\n")

local function trim(text) return text:match("^%s*(.-)%s*$") end

local function unescape(text)
  return (text:gsub("%+", " "):gsub("%%(%x%x)", function(hex) return string.char(tonumber(hex, 16)) end))
end

local bytes, missing, letters = 0, 0, 0
for _ = 1, 16 do
  for line in log:gmatch("[^\n]+") do
    line = trim(line)
    local address, date, method, url, status, size =
      line:match('^([%d.]+) %- %[(.-)%] "(%u+) (%S+)" (%d+) (%d+)')
    bytes = bytes + tonumber(size)
    if status == "404" then missing = missing + 1 end

    local fields = { address = address, method = method, day = date:match("%d+%-%d+%-(%d+)") }
    local mark = url:find("?", 1, true)
    fields.path = unescape(url:sub(1, mark - 1))
    for key, value in url:sub(mark + 1):gmatch("(%w+)=([^&]*)") do fields[key] = unescape(value) end

    local summary = ("$method $path from $address on $day, page $page"):gsub("%$(%w+)", fields)
    letters = letters + #summary + #line:match("%b()") + select(2, summary:gsub("%f[%a]%a+", "<%0>"))
  end
end

print(bytes, missing, letters)
