-- Dictionaries with string keys: word counts, a nested index, and keys that come and go.

local seed = 42
local function random(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit + 1
end

local syllables = { "ka", "lo", "mi", "ren", "tu", "sha", "vo", "ne", "dri", "pa", "qui", "zo" }
local vocabulary = {}
for i = 1, 20000 do
  local word = ""
  for _ = 1, random(4) + 1 do word = word .. syllables[random(#syllables)] end
  vocabulary[i] = word
end

local text = {}
for i = 1, 100000 do text[i] = vocabulary[random(random(#vocabulary))] end

local checksum = 0
for _ = 1, 6 do
  local counts, followers, open = {}, {}, {}
  local previous = ""
  for _, word in ipairs(text) do
    counts[word] = (counts[word] or 0) + 1

    local after = followers[previous]
    if not after then
      after = {}
      followers[previous] = after
    end
    after[word] = true
    previous = word

    if open[word] then open[word] = nil else open[word] = true end
  end

  for word, count in pairs(counts) do checksum = checksum + #word * count end
  for _, after in pairs(followers) do
    for word in pairs(after) do
      if open[word] then checksum = checksum + 1 end
    end
  end
end

print(checksum)
