-- As mandelbrot.sym.
require "ifj21"

function main()
  local total : integer = 0
  for row = 0, 699 do
    for column = 0, 699 do
      local cx, cy : number, number = column / 350 - 1.5, row / 350 - 1
      local x, y, steps : number, number, integer = 0, 0, 0
      while steps < 500 and x * x + y * y <= 4 do
        x, y = x * x - y * y + cx, 2 * x * y + cy
        steps = steps + 1
      end
      total = total + steps
    end
  end
  write(total, "\n")
end

main()
