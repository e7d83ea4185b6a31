local array = dofile((arg[0]:gsub("[%w.]+$", "array.jit.lua")))
local size = tonumber(arg[1])
local a, b, c, seed, sum = {}, {}, {}, 1, 0
for i = 1, size do
  local a_row, b_row = array("double", size + 1), array("double", size + 1)
  for j = 1, size do
    seed = seed * 48271 % 2147483647
    a_row[j], b_row[j] = seed % 1000, seed % 997
  end
  a[i], b[i] = a_row, b_row
end
for i = 1, size do
  local a_row, c_row = a[i], array("double", size + 1)
  for j = 1, size do
    local dot = 0
    for k = 1, size do dot = dot + a_row[k] * b[k][j] end
    c_row[j] = dot
  end
  c[i] = c_row
end
for i = 1, size do
  local c_row = c[i]
  for j = 1, size do sum = (sum * 31 + c_row[j]) % 1000000007 end
end
print(("result := %d"):format(sum))
