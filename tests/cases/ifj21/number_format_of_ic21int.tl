-- flags: --ic21int
-- The course's interpreter writes a whole number as an integer, and as the least one if it is out of range.
require "ifj21"
function main()
  write(1.0, " ", -0.0, " ", 6 / 2, " ", 0.5, " ", -1e15, " ", 1e19, " ", 1e999, " ", 1e999 - 1e999, "\n")
end
main()

-- stdout: 1 0 3 0x1p-1 -1000000000000000 -9223372036854775808 -9223372036854775808 nan
