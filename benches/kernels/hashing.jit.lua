local array = dofile((arg[0]:gsub("[%w.]+$", "array.jit.lua")))
local size = tonumber(arg[1])
local band, bxor, lshift, rshift = bit.band, bit.bxor, bit.lshift, bit.rshift
local keys, seed, probes = array("int32_t", 65536), 1, 0
for _ = 1, size do
  seed = seed * 48271 % 2147483647
  local key = seed % 40000 + 1
  local hash = key + lshift(key, 10)
  hash = bxor(hash, rshift(hash, 6))
  hash = hash + lshift(hash, 3)
  hash = bxor(hash, rshift(hash, 11))
  hash = hash + lshift(hash, 15)
  local slot = rshift(hash, 16)
  local found = keys[slot]
  while found ~= key and found ~= 0 do
    slot = band(slot + 1, 65535)
    probes = probes + 1
    found = keys[slot]
  end
  keys[slot] = key
end
print(("result := %d"):format(probes))
