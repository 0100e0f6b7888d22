local function count(t) local n = 0 for _ in pairs(t) do n = n + 1 end return n end
local kept = {}
for _, mode in ipairs {"k", "v", "kv"} do
  local weak = setmetatable({}, {__mode = mode})
  weak[1], weak[2], weak.name, weak.text = {}, kept, {}, ("x"):rep(100)
  weak[{}], weak[kept], weak[("y"):rep(100)] = 1, 2, 3
  collectgarbage()
  print(mode, count(weak), weak[1] ~= nil, weak[2] == kept, weak.name ~= nil, #weak.text)
end
