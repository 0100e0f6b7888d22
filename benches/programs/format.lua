-- Numbers to text and back: an invoice report made with `string.format`, `tostring` and `tonumber`.

local products = { "Widget", "Gadget", "Sprocket", "Left-handed hammer", 'The "Best" Bolt' }

local function clock(seconds)
  return string.format("%02d:%02d:%02d", math.floor(seconds / 3600) % 24, math.floor(seconds / 60) % 60, seconds % 60)
end

local size, total, last = 0, 0, ""
for order = 1, 100000 do
  local product = products[order % #products + 1]
  local quantity = order % 12 + 1
  local price = order % 5000 / 100 + 0.003

  last = string.format("%6d  %-20s %3d x %8.2f = %10.3f  %s", order, product, quantity, price, quantity * price, clock(order))
  local record = ("{id=0x%04X, name=%q, share=%g%%}"):format(order, product, quantity / 16)
  size = size + #last + #record + #tostring(order) + #tostring(price)
  total = total + tonumber(last:sub(36, 43)) + tonumber(tostring(quantity))
end

print(size, string.format("%.2f", total))
print(last)
