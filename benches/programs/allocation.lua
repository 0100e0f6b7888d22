-- Allocation of short-lived objects: a persistent search tree that copies a path for each insertion.

local function insert(node, key, value)
  if not node then return { key = key, value = value } end
  if key < node.key then
    return { key = node.key, value = node.value, left = insert(node.left, key, value), right = node.right }
  elseif key > node.key then
    return { key = node.key, value = node.value, left = node.left, right = insert(node.right, key, value) }
  end
  return { key = key, value = value, left = node.left, right = node.right }
end

local function to_list(node, rest)
  if not node then return rest end
  return to_list(node.left, { node.value, to_list(node.right, rest) })
end

local versions, key, checksum = {}, 1, 0
local tree = nil
for i = 1, 20000 do
  key = key * 16807 % 2147483647
  tree = insert(tree, key % 30000, i)
  versions[i % 500 + 1] = tree

  if i % 2000 == 0 then
    local list = to_list(versions[250], nil)
    while list do
      checksum = (checksum * 31 + list[1]) % 1000003
      list = list[2]
    end
  end
end

print(checksum)
