local Entry = {}
Entry.__index = Entry

local function entry_of(key, value) return setmetatable({ key = key, value = value, older = false, newer = false }, Entry) end
function Entry:unlink() self.older.newer, self.newer.older = self.newer, self.older end
function Entry:link_before(last)
  self.older, self.newer = last.older, last
  self.older.newer, last.older = self, self
end

local function compute(key)
  if key % 5003 == 0 then error("unlucky key") end
  return (key % 10) ^ (key % 7)
end

local ring, entries = entry_of(-1, 0), {}
ring.older, ring.newer = ring, ring
local state, size, hits, failures, total = 1, 0, 0, 0, 0

local function look_up(wanted)
  local entry = entries[wanted]
  if entry then
    entry:unlink()
    hits = hits + 1
  else
    entry = entry_of(wanted, compute(wanted))
    entries[wanted], size = entry, size + 1
    if size > 10000 then
      local oldest = ring.newer
      oldest:unlink()
      entries[oldest.key], size = nil, size - 1
    end
  end
  entry:link_before(ring)
  total = total + entry.value
end

for _ = 1, io.read("*n") do
  state = state * 48271 % 2147483647
  if not pcall(look_up, state % 30000 * 7919) then failures = failures + 1 end
end
print(string.format("hits %d failures %d total %d", hits, failures, total))
