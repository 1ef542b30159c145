"""Shortest paths in a random road network, by Dijkstra's method with the library's heap."""

from heapq import heappop, heappush

count = int(input())
ROUNDS = 6
state = 12345


def draw(n: int) -> int:
    global state
    state = state * 48271 % 2147483647
    return state % n


def distances(roads: list[list[tuple[int, int]]], start: int) -> list[int]:
    best = [-1] * len(roads)
    best[start] = 0
    heap = [(0, start)]
    while heap:
        distance, town = heappop(heap)
        if distance > best[town]:
            continue
        for next_town, length in roads[town]:
            if best[next_town] < 0 or distance + length < best[next_town]:
                best[next_town] = distance + length
                heappush(heap, (distance + length, next_town))
    return best


network = [[(draw(count), 1 + draw(100)) for _ in range(5)] for _ in range(count)]
for start in range(ROUNDS):
    found = distances(network, start)
    print(sum(found), max(found))
