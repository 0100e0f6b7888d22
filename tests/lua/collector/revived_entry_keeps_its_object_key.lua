-- The collector passes over the key of a removed entry, so storing to it again has to keep the key.
-- Here the key's only other owner is at the end of a long chain, which marking has not reached yet.
local function last(link)
  while link.next do link = link.next end
  return link
end

local function prepare()
  local set, key = { [true] = true }, { name = "key" }
  set[key] = true
  set[key] = nil
  local chain = { key = key }
  for _ = 1, 5000 do chain = { next = chain } end
  return chain, set
end

local function revive(chain, set)
  local holder = last(chain)
  set[holder.key] = true
  holder.key = nil
end

local kept = 0
for steps = 1, 12 do
  local chain, set = prepare()
  collectgarbage()
  for _ = 1, steps do collectgarbage("step") end
  revive(chain, set)
  collectgarbage()
  for key in pairs(set) do
    if key ~= true and key.name == "key" then kept = kept + 1 end
  end
end
print(kept)
