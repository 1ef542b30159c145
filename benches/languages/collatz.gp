# As collatz.sym.
total = 0
for start in (1..1000000) {
  x = start
  while x != 1 {
    if x / 2 * 2 == x { x = x / 2 } else { x = 3 * x + 1 }
    total = total + 1
  }
}
write(total)
