"""Rebuild assets/pitch-network.bin, and the fixture that holds the Rust code to it."""

import argparse
import ctypes
import json
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import torch

import bank
import corpus
from dsp import RATE
from fit import fit
from network import Network
from scenes import ensemble
from stage import Stage

ROOT = Path(__file__).resolve().parent.parent
SHARDS, UPDATES = 20, 17_000
FIXTURE_S, FIXTURE_KEPT_STEPS = 1.21, 10


def build_features_program() -> Path:
    """Compile the Rust code that turns audio into the network's input."""
    command = (
        "cargo build -p pitchfall --example features --features training --message-format json"
    )
    built = subprocess.run(command.split(), cwd=ROOT, stdout=subprocess.PIPE, check=True)
    programs = [json.loads(line).get("executable") for line in built.stdout.splitlines()]
    return Path(next(filter(None, programs)))


def keep_freed_memory() -> None:
    """Stop glibc from returning each large tensor to the system, only to fault it in again."""
    if sys.platform == "linux":
        trim_threshold, mmap_max = -1, -4
        ctypes.CDLL(None).mallopt(trim_threshold, 2**31 - 1)
        ctypes.CDLL(None).mallopt(mmap_max, 0)


def export(network: Network, folder: Path, program: Path) -> None:
    """Write the weights, a short clip, and the network's outputs for that clip."""
    (ROOT / "assets/pitch-network.bin").write_bytes(network.to_bytes())
    stage = Stage(bank.Bank(folder), np.random.default_rng(0))
    ensemble(stage)
    audio = stage.mix()[0][RATE:][: int(FIXTURE_S * RATE)]
    samples = np.round(audio / np.abs(audio).max() * 16384).astype("<i2")
    features = corpus.features_of(program, samples.astype(np.float32) / 32768)
    with torch.no_grad():
        outputs, _ = network(torch.tensor(features)[:, None])
    kept = outputs[FIXTURE_KEPT_STEPS - 1 :: FIXTURE_KEPT_STEPS, 0].transpose(1, 2)
    (ROOT / "tests/fixtures/network-input.i16").write_bytes(samples.tobytes())
    (ROOT / "tests/fixtures/network-output.f32").write_bytes(kept.numpy().astype("<f4").tobytes())


def main() -> None:
    """Render the corpus, train, and export."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--shards", type=int, default=SHARDS, help="of 32 minutes of audio each")
    parser.add_argument("--updates", type=int, default=UPDATES)
    args = parser.parse_args()
    keep_freed_memory()
    program, report = build_features_program(), partial(print, file=sys.stderr, flush=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        report("rendering the instruments")
        bank.build(folder, np.random.default_rng(args.seed))
        with ProcessPoolExecutor() as pool:
            shards = pool.map(
                partial(corpus.render_shard, folder, program, args.seed), range(args.shards)
            )
            for done, _ in enumerate(shards, 1):
                report(f"rendered shard {done}/{args.shards}")
        # The order of sums, and so the weights, would otherwise depend on the number of cores.
        torch.set_num_threads(1)
        torch.manual_seed(args.seed)
        network = Network()
        fit(network, corpus.load_clips(folder, args.shards), args.updates, args.seed, report)
        export(network, folder, program)


if __name__ == "__main__":
    main()
