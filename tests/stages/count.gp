for n in (1..3) { write(n * n) }
