require "ifj21"
function twice(n : integer) : integer
  return n * 2
end
write("before\n", twice(4), "\n")
write(twice(readi()))
