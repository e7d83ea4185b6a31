local size = tonumber(arg[1])
local x, y, path = 0, 0, 0

local function next(state) return state * 48271 % 2147483647 end

local function gap(a, b)
  if a < b then return b - a end
  return a - b
end

local function blocks(x1, y1, x2, y2) return gap(x1, x2) + gap(y1, y2) end

local function blend(old, new) return (3 * old + new) % 1021 end

local function follow(target_x, target_y)
  path = path + blocks(x, y, target_x, target_y)
  x = blend(x, target_x)
  y = blend(y, target_y)
end

local seed = 1
for _ = 1, size do
  seed = next(seed)
  follow(seed % 1000, seed % 997)
end
print(("result := %d"):format(path))
