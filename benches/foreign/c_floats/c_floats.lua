-- Calls a tiny C function of two `double`s.
local ffi = require("ffi")
ffi.cdef("double fdim(double x, double y);")
local C = ffi.load("libm.so.6")

local n = io.read("*n")
local total = 0.0
for i = 1, n do
  total = total + C.fdim(i * 0.5, 1000.0)
end
print(string.format("%.1f", total))
