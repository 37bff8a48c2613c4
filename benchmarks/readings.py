"""`tnuos readings` against a cold `tnuos run` on the same files."""

from functools import partial

from benchmarks.bench import Bench


def group(bench: Bench) -> None:
    folder = bench.national
    # Interleaved, so that a slow spell of the machine falls on both.
    pairs = [(bench.cold(folder), bench.cold(folder, "readings")) for _ in range(bench.repeats)]
    cold = bench.report("Cold run, the rival in the next two rows", [pair[0] for pair in pairs])
    bench.report("`tnuos readings`, from an empty store", [pair[1] for pair in pairs], cold)
    warm = partial(bench.run, folder, command="readings")
    bench.repeat("`tnuos readings`, with the year already worked out", warm, cold)
