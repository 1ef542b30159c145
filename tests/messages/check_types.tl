require "ifj21"
global later : function(integer) : string
function main()
  local count : integer = "three"
  local name : string = 1 .. "st"
  cuont = 2
  write(chr(1, 2), count // 0)
  if count > then write("\q") end
  break
end
mian()
