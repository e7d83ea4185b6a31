local size = tonumber(arg[1])
local keys, seed, probes = {}, 1, 0
for slot = 1, 65536 do keys[slot] = 0 end
for _ = 1, size do
  seed = seed * 48271 % 2147483647
  local key = seed % 40000 + 1
  local hash = (key + (key << 10)) & 0xffffffff
  hash = hash ~ (hash >> 6)
  hash = (hash + (hash << 3)) & 0xffffffff
  hash = hash ~ (hash >> 11)
  hash = (hash + (hash << 15)) & 0xffffffff
  local slot = (hash >> 16) + 1
  local found = keys[slot]
  while found ~= key and found ~= 0 do
    slot = (slot & 65535) + 1
    probes = probes + 1
    found = keys[slot]
  end
  keys[slot] = key
end
print(("result := %d"):format(probes))
