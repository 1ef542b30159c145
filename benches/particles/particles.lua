local Vector = {}
Vector.__index = Vector

local function vector(x, y) return setmetatable({ x = x, y = y }, Vector) end
function Vector:plus(other) return vector(self.x + other.x, self.y + other.y) end
function Vector:times(factor) return vector(self.x * factor, self.y * factor) end
function Vector:dot(other) return self.x * other.x + self.y * other.y end

local function fly(position, velocity, steps)
  local gravity, bounces = vector(0, -9.8), 0
  for _ = 1, steps do
    velocity = velocity:plus(gravity:times(0.01))
    position = position:plus(velocity:times(0.01))
    if position:dot(position) > 1 and position:dot(velocity) > 0 then
      velocity = velocity:plus(position:times(-2 * position:dot(velocity) / position:dot(position)))
      bounces = bounces + 1
    end
  end
  return bounces
end

local n, total = io.read("*n"), 0
for ball = 1, 100 do total = total + fly(vector(0, 0), vector(ball / 50, 1), n) end
print("bounces " .. total)
