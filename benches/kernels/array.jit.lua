-- LuaJIT's fastest array of zeros, indexed from 0: C data when it compiles, and a table when it only interprets.
return function(cell_type, length)
  if jit.status() then return require("ffi").new(cell_type .. "[?]", length) end
  local cells = require("table.new")(length, 0)
  for i = 0, length - 1 do cells[i] = 0 end
  return cells
end
