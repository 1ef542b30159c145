local state = 5
local function next_random(limit)
  state = state * 48271 % 2147483647
  return state % limit
end

local floor = math.floor
local function heap_push(heap, entry)
  local at = #heap + 1
  heap[at] = entry
  while at > 1 and heap[floor(at / 2)][1] > entry[1] do
    heap[at] = heap[floor(at / 2)]
    at = floor(at / 2)
  end
  heap[at] = entry
end

local function heap_pop(heap)
  local top, last = heap[1], table.remove(heap)
  local size, at = #heap, 1
  while 2 * at <= size do
    local child = 2 * at
    if child < size and heap[child + 1][1] < heap[child][1] then child = child + 1 end
    if heap[child][1] >= last[1] then break end
    heap[at] = heap[child]
    at = child
  end
  if size > 0 then heap[at] = last end
  return top
end

local function distances(graph, source)
  local best, heap = {}, { { 0, source } }
  for i = 1, #graph do best[i] = false end
  best[source] = 0
  while #heap > 0 do
    local top = heap_pop(heap)
    local cost, node = top[1], top[2]
    if cost <= best[node] then
      for _, edge in ipairs(graph[node]) do
        local target, length = edge[1], edge[2]
        if not best[target] or cost + length < best[target] then
          best[target] = cost + length
          heap_push(heap, { cost + length, target })
        end
      end
    end
  end
  return best
end

local n, graph = io.read("*n"), {}
for i = 1, n do
  local edges = { { i % n + 1, 1000 } }
  for j = 2, 5 do edges[j] = { next_random(n) + 1, next_random(1000) + 1 } end
  graph[i] = edges
end
for start = 0, 4 do
  local total = 0
  for _, cost in ipairs(distances(graph, start + 1)) do total = total + cost end
  print(string.format("from %d total %d", start, total))
end
