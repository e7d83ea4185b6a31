local array = dofile((arg[0]:gsub("[%w.]+$", "array.jit.lua")))
local size = tonumber(arg[1])
-- Compiled, `min` has no branch and so needs no side trace. Interpreted, it is a call, and `if` is faster.
local min, is_compiled = math.min, jit.status()
local first, second = array("uint8_t", size + 1), array("uint8_t", size + 1)
local costs, seed = array("int32_t", size + 1), 1
for i = 1, size do
  seed = seed * 48271 % 2147483647
  first[i] = seed % 4
  seed = seed * 48271 % 2147483647
  second[i] = seed % 4
  costs[i] = i
end
for i = 1, size do
  local letter, diagonal, best = first[i], i - 1, i
  if is_compiled then
    for j = 1, size do
      local above = costs[j]
      best = min(min(above, best) + 1, diagonal + min(bit.bxor(letter, second[j]), 1))
      costs[j] = best
      diagonal = above
    end
  else
    for j = 1, size do
      local above = costs[j]
      if above < best then best = above end
      best = best + 1
      if letter ~= second[j] then diagonal = diagonal + 1 end
      if diagonal < best then best = diagonal end
      costs[j] = best
      diagonal = above
    end
  end
end
print(("result := %d"):format(costs[size]))
