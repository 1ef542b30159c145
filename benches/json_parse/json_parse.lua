local state = 11
local function next_random(limit)
  state = state * 48271 % 2147483647
  return state % limit
end

local function make_json(depth)
  local kind = next_random(6)
  if depth == 0 then
    if kind < 3 then return tostring(next_random(100000)) end
    if kind < 5 then return '"word' .. next_random(1000) .. '"' end
    return "true"
  end
  local parts = {}
  for i = 1, next_random(4) + 3 do
    parts[i] = kind < 3 and make_json(depth - 1) or '"key' .. i .. '": ' .. make_json(depth - 1)
  end
  if kind < 3 then return "[" .. table.concat(parts, ", ") .. "]" end
  return "{" .. table.concat(parts, ", ") .. "}"
end

local byte = string.byte
local Parser = {}
Parser.__index = Parser

function Parser:skip()
  local code = byte(self.text, self.at)
  while code == 32 or code == 44 or code == 58 do
    self.at = self.at + 1
    code = byte(self.text, self.at)
  end
end

function Parser:string()
  self.at = self.at + 1
  local start = self.at
  while byte(self.text, self.at) ~= 34 do self.at = self.at + 1 end
  self.at = self.at + 1
  return self.text:sub(start, self.at - 2)
end

function Parser:value()
  self:skip()
  local code = byte(self.text, self.at)
  if code == 91 then
    local items = {}
    self.at = self.at + 1
    while byte(self.text, self.at) ~= 93 do items[#items + 1] = self:value() end
    self.at = self.at + 1
    return items
  elseif code == 123 then
    local fields = {}
    self.at = self.at + 1
    while byte(self.text, self.at) ~= 125 do
      self:skip()
      local key = self:string()
      fields[key] = self:value()
    end
    self.at = self.at + 1
    return fields
  elseif code == 34 then
    return self:string()
  elseif code == 116 then
    self.at = self.at + 4
    return true
  end
  local number = 0
  while code >= 48 and code <= 57 do
    number = number * 10 + code - 48
    self.at = self.at + 1
    code = byte(self.text, self.at)
  end
  return number
end

local function weigh(value)
  if type(value) == "number" then return value end
  if type(value) == "string" then return #value end
  if type(value) == "boolean" then return 1 end
  local total = 0
  for _, item in pairs(value) do total = total + weigh(item) end
  return total
end

local n = io.read("*n")
local document, weight = make_json(6), 0
for _ = 1, n do weight = weight + weigh(setmetatable({ text = document, at = 1 }, Parser):value()) end
print("characters " .. #document)
print(string.format("weight %d", weight))
