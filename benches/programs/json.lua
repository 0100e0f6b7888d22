-- Data in and out: encoding nested values as JSON and decoding them again.

local escapes = { ['"'] = '\\"', ["\\"] = "\\\\", ["\n"] = "\\n" }
local unescapes = { ['"'] = '"', ["\\"] = "\\", n = "\n" }

local function encode(value)
  if type(value) == "string" then return '"' .. value:gsub('["\\\n]', escapes) .. '"' end
  if type(value) ~= "table" then return tostring(value) end

  local parts = {}
  if #value > 0 then
    for i, item in ipairs(value) do parts[i] = encode(item) end
    return "[" .. table.concat(parts, ",") .. "]"
  end
  for key in pairs(value) do parts[#parts + 1] = key end
  table.sort(parts)
  for i, key in ipairs(parts) do parts[i] = encode(key) .. ": " .. encode(value[key]) end
  return "{" .. table.concat(parts, ", ") .. "}"
end

local function decode_string(text, position)
  local result = ""
  while true do
    local stop = text:find('["\\]', position)
    result = result .. text:sub(position, stop - 1)
    if text:sub(stop, stop) == '"' then return result, stop + 1 end
    result = result .. unescapes[text:sub(stop + 1, stop + 1)]
    position = stop + 2
  end
end

local function decode(text, position)
  position = text:find("%S", position)
  local first = text:sub(position, position)
  if first == '"' then
    return decode_string(text, position + 1)
  elseif first == "[" or first == "{" then
    local result = {}
    repeat
      local key = #result + 1
      if first == "{" then key, position = decode(text, position + 1) end
      result[key], position = decode(text, position + 1)
    until text:sub(position, position) ~= ","
    return result, position + 1
  end
  local word = text:match("^[%w.+-]+", position)
  return tonumber(word) or word == "true", position + #word
end

local users = {}
for id = 1, 500 do
  users[id] = {
    id = id,
    name = "User " .. id,
    active = id % 3 == 0,
    motto = 'Say "hello"\nand wave',
    location = { latitude = id + 0.25, longitude = -id - 0.5 },
    scores = { id % 10, id % 100, id * 7 },
  }
end

local text
for _ = 1, 20 do
  text = encode(users)
  users = decode(text, 1)
end

print(#text, encode(users[123]))
