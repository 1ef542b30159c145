"""What the smaller benchmark scripts share."""

import statistics
import subprocess
import time


def side_by_side(commands: list[list[str]], runs: int = 5) -> list[tuple[float, bytes]]:
    """Run the commands in turns; give the median seconds and the output of each."""
    times: list[list[float]] = [[] for _ in commands]
    outputs = [b""] * len(commands)
    for _ in range(runs):
        for index, command in enumerate(commands):
            start = time.perf_counter()
            outputs[index] = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
            times[index].append(time.perf_counter() - start)
    return [(statistics.median(samples), output) for samples, output in zip(times, outputs, strict=True)]
