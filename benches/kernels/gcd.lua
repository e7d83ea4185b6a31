local size = tonumber(arg[1])
local sum = 0
for i = 1, size do
  for j = 1, size do
    local a, b = i, j
    while b ~= 0 do a, b = b, a % b end
    sum = sum + a
  end
end
print(("result := %d"):format(sum))
