local size = tonumber(arg[1])
local composite, primes = {false}, 0
for round = 0, size - 1 do
  local last = 65535 - round
  for i = 2, last do composite[i] = false end
  for i = 2, last do
    if not composite[i] then
      primes = primes + 1
      for multiple = i * i, last, i do composite[multiple] = true end
    end
  end
end
print(("result := %d"):format(primes))
