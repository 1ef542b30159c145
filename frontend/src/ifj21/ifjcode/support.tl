-- The routines that a program gets where IFJcode21 has no instruction for what it does.
--
-- Here a builtin is one instruction of the target, and nothing is checked: `ord` counts from 0,
-- `tointeger` needs a number in range and `//` is IDIV. The callers have ruled out
-- nil operands and zero divisors, except where a routine tests for nil.
require "ifj21"

-- Division

-- The specification does not say which way IDIV rounds, and the least integer divided by -1 kills `ic21int`.
function floor_divide(a : integer, b : integer) : integer
  if b == -1 then return -a end
  local quotient : integer = a // b
  local rest : integer = a - quotient * b
  if rest ~= 0 and (rest < 0) ~= (b < 0) then return quotient - 1 end
  return quotient
end

function integer_modulo(a : integer, b : integer) : integer
  return a - floor_divide(a, b) * b
end

function magnitude(x : number) : number
  if x < 0 then return -x end
  return x + 0
end

-- This is long division in base 2, in which every step is exact.
function number_modulo(a : number, b : number) : number
  local rest, size : number, number = magnitude(a), magnitude(b)
  if not (rest < 1e999) or b ~= b then return 1e999 - 1e999 end
  local multiple : number = size
  while multiple * 2 <= rest do multiple = multiple * 2 end
  while multiple >= size and rest >= size do
    if rest >= multiple then rest = rest - multiple end
    multiple = multiple / 2
  end
  if rest == 0 and b < 0 then return -0.0 elseif rest == 0 then return 0 end
  if a < 0 then rest = -rest end
  if (a < 0) ~= (b < 0) then return rest + b end
  return rest
end

-- Builtins

function builtin_tointeger(x : number) : integer
  if x ~= nil and x >= -9223372036854775808.0 and x < 9223372036854775808.0 then return tointeger(x) end
end

function builtin_chr(code : integer) : string
  if code >= 0 and code <= 255 then return chr(code) end
end

function builtin_ord(s : string, position : integer) : integer
  if position >= 1 and position <= #s then return ord(s, position - 1) end
end

function builtin_substr(s : string, first : number, last : number) : string
  local part : string = ""
  local past : number = #s + 1
  if first >= 1 and first < past and last >= 1 and last < past then
    for index = tointeger(first) - 1, tointeger(last) - 1 do part = part .. chr(ord(s, index)) end
  end
  return part
end

-- READ leaves the carriage return of a Windows line end in the line.
function builtin_reads() : string
  local line : string = reads()
  if line ~= nil and #line > 0 and ord(line, #line - 1) == 13 then return builtin_substr(line, 1, #line - 1) end
  return line
end

function builtin_readn() : number
  local x : number = readn()
  if x == x then return x end
end

function is_blank(code : integer) : boolean
  return code == 32 or code >= 9 and code <= 13
end

-- Gives 16 for what is no digit in any base here.
function digit_value(code : integer) : integer
  if code >= 48 and code <= 57 then return code - 48 end
  if code >= 65 and code <= 70 then return code - 55 end
  if code >= 97 and code <= 102 then return code - 87 end
  return 16
end

-- READ would take `010` as octal, and a numeral that is too large as the nearest integer.
function builtin_readi() : integer
  local line : string = reads()
  if line == nil then return nil end
  local first, last, base : integer, integer, integer = 0, #line - 1, 10
  while first <= last and is_blank(ord(line, first)) do first = first + 1 end
  while first <= last and is_blank(ord(line, last)) do last = last - 1 end
  if first > last then return nil end
  local sign : string = chr(ord(line, first))
  if sign == "-" or sign == "+" then first = first + 1 end
  local prefix : string = builtin_substr(line, first + 1, first + 2)
  if prefix == "0x" or prefix == "0X" then first, base = first + 2, 16 end
  if first > last then return nil end
  -- The digits are gathered below zero, where there is room for one more.
  local least, total : integer, integer = -9223372036854775807 - 1, 0
  for index = first, last do
    local digit : integer = digit_value(ord(line, index))
    if digit >= base or total < floor_divide(least + digit + base - 1, base) then return nil end
    total = total * base - digit
  end
  if sign == "-" then return total elseif total ~= least then return -total end
end

-- Comparing an integer with a number

-- A number with the sign of `i - x`, or NaN. Rounding keeps order, so only a tie needs an exact look.
function excess(i : integer, x : number) : number
  local rounded : number = i
  if rounded ~= x then return rounded - x end
  if x >= 9223372036854775808.0 then return -1 end
  return i - tointeger(x)
end

function is_equal(i : integer, x : number) : boolean
  if i == nil or x == nil then return i == nil and x == nil end
  return excess(i, x) == 0
end

-- Powers
--
-- They are computed in double-double arithmetic (Dekker, 1971), and rounded once. A pair of numbers
-- stands for their sum, and holds about 106 bits.

-- The rounded sum, and what rounding took from it.
function two_sum(a : number, b : number) : number, number
  local sum : number = a + b
  local part : number = sum - a
  return sum, (a - (sum - part)) + (b - part)
end

-- Two halves of at most 26 bits, whose products are exact. The factor is 2^27 + 1.
function halves(a : number) : number, number
  local high : number = a * 134217729 - (a * 134217729 - a)
  return high, a - high
end

function pair_add(a : number, a_low : number, b : number, b_low : number) : number, number
  local sum, lost : number, number = two_sum(a, b)
  return two_sum(sum, lost + a_low + b_low)
end

function pair_multiply(a : number, a_low : number, b : number, b_low : number) : number, number
  local a1, a2 : number, number = halves(a)
  local b1, b2 : number, number = halves(b)
  local lost : number = a1 * b1 - a * b + a1 * b2 + a2 * b1 + a2 * b2
  return two_sum(a * b, lost + (a * b_low + a_low * b))
end

function pair_divide(a : number, a_low : number, b : number, b_low : number) : number, number
  local rest : number = pair_add(a, a_low, pair_multiply(-(a / b), 0, b, b_low))
  return two_sum(a / b, rest / b)
end

function times_log_2(count : number) : number, number
  return pair_multiply(count, 0, 0.6931471805599453, 2.3190468138462996e-17)
end

-- The logarithm of a number near 1, as 2 (s + s^3/3 + s^5/5 + …) with s = (x - 1) / (x + 1).
function logarithm(x : number) : number, number
  local s, s_low : number, number = pair_divide(x - 1, 0, two_sum(x, 1))
  local square, square_low : number, number = pair_multiply(s, s_low, s, s_low)
  local sum, sum_low : number, number = 0, 0
  for divisor = 45, 1, -2 do
    sum, sum_low = pair_multiply(sum, sum_low, square, square_low)
    sum, sum_low = pair_add(sum, sum_low, pair_divide(2, 0, divisor, 0))
  end
  return pair_multiply(sum, sum_low, s, s_low)
end

-- The exponential of a pair below 1 in size, by its Taylor series.
function exponential(x : number, x_low : number) : number, number
  local sum, sum_low : number, number = 1, 0
  for term = 27, 1, -1 do
    sum, sum_low = pair_multiply(sum, sum_low, pair_divide(x, x_low, term, 0))
    sum, sum_low = pair_add(sum, sum_low, 1, 0)
  end
  return sum, sum_low
end

-- The number from 0.75 up to 1.5, and the power of two, whose product is x.
function normalise(x : number) : number, integer
  local twos : integer = 0
  while x >= 1.5 do x, twos = x / 2, twos + 1 end
  while x < 0.75 do x, twos = x * 2, twos - 1 end
  return x, twos
end

-- Rounds a positive pair times a power of two.
function scale(x : number, x_low : number, twos : integer) : number
  local least : number = 5e-324
  while twos > 0 and x < 1e999 do x, twos = x * 2, twos - 1 end
  while twos < 0 and x > 1e-290 do x, twos = x / 2, twos + 1 end
  if twos >= 0 then return x elseif twos < -200 then return 0 end
  -- The result may be subnormal, with fewer bits than x. Then only the low part can break a tie.
  local divisor : number = 1
  for _ = twos, -1 do divisor = divisor * 2 end
  local result : number = x / divisor
  local lost : number = x - result * divisor
  if lost * 2 == least * divisor and x_low > 0 then return result + least end
  if lost * -2 == least * divisor and x_low < 0 then return result - least end
  return result
end

-- Exponentiation by squaring, which is quicker than a logarithm and exact while the result is short.
function small_power(x : number, count : integer) : number, number
  if count < 0 then return pair_divide(1, 0, small_power(x, -count)) end
  if count == 1 then return x, 0 end
  local root, root_low : number, number = small_power(x, count // 2)
  local square, square_low : number, number = pair_multiply(root, root_low, root, root_low)
  if count // 2 * 2 == count then return square, square_low end
  return pair_multiply(square, square_low, x, 0)
end

function is_whole(y : number) : boolean
  return magnitude(y) >= 9007199254740992.0 or tointeger(y) + 0.0 == y
end

-- The base is not negative and not 1, the exponent is not zero, and neither is NaN.
function unsigned_power(x : number, y : number) : number
  if x == 0 or x == 1e999 or magnitude(y) > 1e30 then
    if (x > 1) == (y > 0) then return 1e999 else return 0 end
  end
  local fraction, twos : number, integer = normalise(x)
  local high, low : number, number
  if is_whole(y) and magnitude(y) <= 1000 then
    high, low = small_power(fraction, tointeger(y))
    return scale(high, low, twos * tointeger(y))
  end
  high, low = logarithm(fraction)
  high, low = pair_multiply(y, 0, pair_add(high, low, times_log_2(twos)))
  if high > 800 then return 1e999 elseif high < -800 then return 0 end
  twos = tointeger(high / 0.6931471805599453)
  high, low = exponential(pair_add(high, low, times_log_2(-twos)))
  return scale(high, low, twos)
end

function is_odd(y : number) : boolean
  return is_whole(y) and not is_whole(y / 2)
end

-- Such a power is an infinity with the sign of the zero, which no instruction shows.
function needs_sign_of_zero(x : number, y : number) : boolean
  return x == 0 and y < 0 and is_odd(y)
end

-- The special cases are those of C's `pow`.
function power(x : number, y : number) : number
  if y == 0 or x == 1 then return 1 end
  if x ~= x or y ~= y or x < 0 and x > -1e999 and not is_whole(y) then return 1e999 - 1e999 end
  if x == 0 and y > 0 and is_odd(y) then return x end
  local size : number = 1
  if x ~= -1 then size = unsigned_power(magnitude(x), y) end
  if x < 0 and is_odd(y) then return -size end
  return size
end
