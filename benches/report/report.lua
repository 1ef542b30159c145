local names = { "bolt", "nut", "washer", "screw", "rivet", "hinge", "bracket" }
local state = 9
io.stdout:setvbuf("full")
for row = 1, io.read("*n") do
  state = state * 48271 % 2147483647
  local item = { names[state % 7 + 1], state % 1000, state % 9973 / 100 }
  local name, count, price = item[1], item[2], item[3]
  io.write(string.format("%d %s %d %10.2f %08x\n", row, name, count, count * price, state))
end
