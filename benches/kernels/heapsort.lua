local size = tonumber(arg[1])
local function sift(heap, value, root, last)
  local child = 2 * root
  while child <= last do
    if child < last and heap[child] < heap[child + 1] then child = child + 1 end
    local larger = heap[child]
    if value >= larger then break end
    heap[root] = larger
    root = child
    child = 2 * root
  end
  heap[root] = value
end

local heap, seed, sum = {}, 1, 0
for i = 1, size do
  seed = seed * 48271 % 2147483647
  heap[i] = seed
end
for i = size // 2, 1, -1 do sift(heap, heap[i], i, size) end
for i = size, 2, -1 do
  local moving = heap[i]
  heap[i] = heap[1]
  sift(heap, moving, 1, i - 1)
end
for i = 1, size do sum = (sum * 31 + heap[i]) % 1000000007 end
print(("result := %d"):format(sum))
