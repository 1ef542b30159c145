-- Reads whole numbers, one a line, and writes them as Roman numerals.
require "ifj21"

-- Moves as many of `worth` as fit from the number to the numeral.
function take(rest : integer, numeral : string, worth : integer, letters : string) : integer, string
  for _ = 1, rest // worth do
    numeral = numeral .. letters
  end
  return rest % worth, numeral
end

function roman(rest : integer) : string
  local LETTERS, numeral, unit : string, string, integer = "MDCLXVI", "", 100
  rest, numeral = take(rest, numeral, 1000, "M")
  for at = 3, 7, 2 do
    local one : string = substr(LETTERS, at, at)
    local five : string = substr(LETTERS, at - 1, at - 1)
    rest, numeral = take(rest, numeral, 9 * unit, one .. substr(LETTERS, at - 2, at - 2))
    rest, numeral = take(rest, numeral, 5 * unit, five)
    rest, numeral = take(rest, numeral, 4 * unit, one .. five)
    rest, numeral = take(rest, numeral, unit, one)
    unit = unit // 10
  end
  return numeral
end

function main()
  local n : integer = readi()
  while n ~= nil do
    if n < 1 or n > 3999 then
      write(n, " has no numeral\n")
    else
      write(n, " is ", roman(n), "\n")
    end
    n = readi()
  end
end

main()
