let state = 5;
function nextRandom(limit) {
  state = (state * 48271) % 2147483647;
  return (state % limit) | 0;
}

function heapPush(heap, entry) {
  let at = heap.push(entry) - 1;
  for (; at > 0 && heap[(at - 1) >> 1][0] > entry[0]; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
  heap[at] = entry;
}

function heapPop(heap) {
  const top = heap[0], last = heap.pop(), size = heap.length;
  let at = 0;
  while (2 * at + 1 < size) {
    let child = 2 * at + 1;
    if (child + 1 < size && heap[child + 1][0] < heap[child][0]) child++;
    if (heap[child][0] >= last[0]) break;
    heap[at] = heap[child];
    at = child;
  }
  if (size > 0) heap[at] = last;
  return top;
}

function distances(graph, source) {
  const best = new Array(graph.length).fill(null), heap = [[0, source]];
  best[source] = 0;
  while (heap.length > 0) {
    const top = heapPop(heap), cost = top[0], node = top[1];
    if (cost > best[node]) continue;
    for (const edge of graph[node]) {
      const target = edge[0], length = edge[1];
      if (best[target] === null || cost + length < best[target]) {
        best[target] = cost + length;
        heapPush(heap, [cost + length, target]);
      }
    }
  }
  return best;
}

const n = Number(require("fs").readFileSync(0, "utf8")), graph = [];
for (let i = 0; i < n; i++) {
  const edges = [[(i + 1) % n, 1000]];
  for (let j = 0; j < 4; j++) edges.push([nextRandom(n), nextRandom(1000) + 1]);
  graph.push(edges);
}
for (let start = 0; start < 5; start++) {
  console.log(`from ${start} total ${distances(graph, start).reduce((a, b) => a + b)}`);
}
