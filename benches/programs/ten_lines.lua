local pin = 4711
local rest, sum = 0, 0
local result
rest = pin
while rest > 0 do
  sum = sum + rest % 10
  rest = rest // 10
end
result = sum % 10
print("result := " .. result)
