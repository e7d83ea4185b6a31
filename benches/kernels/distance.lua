local size = tonumber(arg[1])
local first, second, costs, seed = {}, {}, {}, 1
for i = 1, size do
  seed = seed * 48271 % 2147483647
  first[i] = seed % 4
  seed = seed * 48271 % 2147483647
  second[i] = seed % 4
  costs[i] = i
end
for i = 1, size do
  local letter, diagonal, best = first[i], i - 1, i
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
print(("result := %d"):format(costs[size]))
