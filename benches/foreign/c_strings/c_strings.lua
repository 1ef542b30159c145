-- Calls a small C function of a short string.
local ffi = require("ffi")
ffi.cdef("int atoi(const char *text);")
local C = ffi.C

local n = io.read("*n")
local texts = {}
for k = 0, 999 do
  texts[k] = tostring(k * k)
end
local total = 0
for i = 1, n do
  total = total + C.atoi(texts[i % 1000])
end
print(string.format("%d", total))
