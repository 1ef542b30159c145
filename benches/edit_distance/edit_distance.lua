local state = 3
local function next_random(limit)
  state = state * 48271 % 2147483647
  return state % limit
end

local function make_text(size)
  local letters = {}
  for i = 1, size do
    local at = next_random(4) + 1
    letters[i] = ("acgt"):sub(at, at)
  end
  return table.concat(letters)
end

local min, max, byte = math.min, math.max, string.byte
local function distance(a, b)
  local above = {}
  for j = 0, #b do above[j] = j end
  for i = 1, #a do
    local row = { [0] = i }
    for j = 1, #b do
      local cost = byte(a, i) == byte(b, j) and 0 or 1
      row[j] = min(above[j] + 1, row[j - 1] + 1, above[j - 1] + cost)
    end
    above = row
  end
  return above[#b]
end

local function knapsack(items, capacity)
  local best = {}
  for room = 0, capacity do best[room] = 0 end
  for _ = 1, items do
    local weight = next_random(90) + 10
    local worth = next_random(1000)
    for room = capacity, weight, -1 do best[room] = max(best[room], best[room - weight] + worth) end
  end
  return best[capacity]
end

local n = io.read("*n")
print("distance " .. distance(make_text(n), make_text(n)))
print("knapsack " .. knapsack(n, 2 * n))
