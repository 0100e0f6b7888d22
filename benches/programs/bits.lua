-- Bitwise operators and floor division on 64-bit integers: a checksum, a generator and Collatz chains.
-- LuaJIT lacks these operators, so it cannot run this program.

local crc_table = {}
for byte = 0, 255 do
  local crc = byte
  for _ = 1, 8 do
    crc = crc & 1 == 1 and 0xEDB88320 ~ (crc >> 1) or crc >> 1
  end
  crc_table[byte] = crc
end

local function crc32(text, crc)
  crc = ~crc & 0xFFFFFFFF
  for i = 1, #text do
    crc = crc_table[(crc ~ text:byte(i)) & 0xFF] ~ (crc >> 8)
  end
  return ~crc & 0xFFFFFFFF
end

local function count_ones(bits)
  local count = 0
  while bits ~= 0 do
    bits = bits & (bits - 1)
    count = count + 1
  end
  return count
end

local function collatz_length(n)
  local length = 1
  while n > 1 do
    n = n % 2 == 0 and n // 2 or 3 * n + 1
    length = length + 1
  end
  return length
end

local text, checksum = string.rep("Pack my box with five dozen liquor jugs. ", 100), 0
for _ = 1, 400 do checksum = crc32(text, checksum) end

local state, ones = 88172645463325252, 0
for _ = 1, 150000 do
  state = state ~ (state << 13)
  state = state ~ (state >> 7)
  state = state ~ (state << 17)
  ones = ones + count_ones(state)
end

local longest = 0
for n = 1, 60000 do longest = math.max(longest, collatz_length(n)) end

print(checksum, ones, longest)
