require "ifj21"
function halves(n : integer) : integer, integer
  return n // 2, n - n // 2
end
write(halves(readi()))
