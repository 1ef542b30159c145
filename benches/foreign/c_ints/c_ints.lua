-- Calls a tiny C function of one `int`.
local ffi = require("ffi")
ffi.cdef("int abs(int n);")
local C = ffi.C

local n = io.read("*n")
local total = 0
for i = 1, n do
  total = total + C.abs(1000 - i)
end
print(string.format("%d", total))
