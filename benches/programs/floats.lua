-- Float loops: numerical integration, a chaotic system and a Fourier transform.

local function simpson(curve, from, to, steps)
  local width = (to - from) / steps
  local area = curve(from) + curve(to)
  for i = 1, steps - 1 do
    area = area + curve(from + i * width) * (i % 2 == 0 and 2 or 4)
  end
  return area * width / 3
end

local function lorenz(steps)
  local x, y, z, dt = 1.0, 1.0, 1.0, 0.00001
  local highest = 0.0
  for _ = 1, steps do
    local dx = 10 * (y - x)
    local dy = x * (28 - z) - y
    local dz = x * y - 8 / 3 * z
    x, y, z = x + dx * dt, y + dy * dt, z + dz * dt
    if z > highest then highest = z end
  end
  return highest
end

local function strongest_frequency(samples)
  local count = #samples
  local best, best_power = 0, 0
  for frequency = 1, count / 2 do
    local real, imaginary = 0, 0
    for i = 1, count do
      local angle = 2 * math.pi * frequency * (i - 1) / count
      real = real + samples[i] * math.cos(angle)
      imaginary = imaginary - samples[i] * math.sin(angle)
    end
    local power = math.sqrt(real ^ 2 + imaginary ^ 2)
    if power > best_power then best, best_power = frequency, power end
  end
  return best
end

local samples = {}
for i = 1, 1200 do samples[i] = math.sin(i * 0.3) + 0.5 * math.cos(i * 0.11) end

local area = simpson(function(x) return 4 / (1 + x * x) end, 0, 1, 1500000)
print(string.format("%.8f %.6f %d", area, lorenz(3000000), strongest_frequency(samples)))
