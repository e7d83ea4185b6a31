local array = dofile((arg[0]:gsub("[%w.]+$", "array.jit.lua")))
local size = tonumber(arg[1])
local composite, primes = array("uint8_t", 65536), 0
for round = 0, size - 1 do
  local last = 65535 - round
  for i = 2, last do composite[i] = 0 end
  for i = 2, last do
    if composite[i] == 0 then
      primes = primes + 1
      for multiple = i * i, last, i do composite[multiple] = 1 end
    end
  end
end
print(("result := %d"):format(primes))
