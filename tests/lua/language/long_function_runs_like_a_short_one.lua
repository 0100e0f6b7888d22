-- Each length puts the end of a stretch on another instruction of the loops.
local body = [[
  for _, v in ipairs { 1, 2, 3 } do
    for k = 1, 2.5 do if k > 1 then x = x + v * select("#", ...) end end
  end
  return x, #{ ]] .. ("1, "):rep(120) .. "}"
local seen = {}
for padding = 1000, 1024 do
  local x, items = load("local x = 0 " .. ("x = x + 1 "):rep(padding) .. body)("a", "b")
  seen[x - padding .. " " .. items] = true
end
for result in pairs(seen) do print(result) end
