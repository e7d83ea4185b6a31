local size = tonumber(arg[1])
local BETWEEN <const> = 0
local WORD <const> = 1
local NUMBER <const> = 2
local STRING <const> = 3
local seed, state, words, numbers, strings, signs = 1, BETWEEN, 0, 0, 0, 0
for _ = 1, size do
  seed = seed * 48271 % 2147483647
  local char = seed & 63
  if state == STRING then
    if char >= 56 then state = BETWEEN end
  elseif char < 26 then
    if state ~= WORD then words, state = words + 1, WORD end
  elseif char < 36 then
    if state == BETWEEN then numbers, state = numbers + 1, NUMBER end
  elseif char < 50 then
    state = BETWEEN
  elseif char < 62 then
    signs, state = signs + 1, BETWEEN
  else
    strings, state = strings + 1, STRING
  end
end
print(("result := %d"):format(words + 3 * numbers + 5 * strings + 7 * signs))
