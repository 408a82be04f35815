"""The training loop."""

import itertools
import time
from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor, nn

from corpus import FRAMES_PER_STEP, STEPS, Bytes
from network import FRAMES_AGO, MEMORY, Network
from optimiser import Optimiser
from stage import KEYS

# A batch is a short piece of a few clips. Each clip's memory is carried on to its next piece, and
# many clips are under way at once so that successive batches differ.
PIECE_STEPS, BATCH_CLIPS, OPEN_CLIPS = 24, 8, 256
LEARNING_RATE, WARM_UP_UPDATES = 4e-3, 60
# How much each frame of a step counts; the default look-ahead counts most.
FRAME_WEIGHTS = torch.tensor([1.0, 1.0, 0.5, 0.5])
ONSET_WEIGHT, MISSED_ONSET_WEIGHT, TUNING_WEIGHT = 0.6, 2.0, 0.5
REPORT_UPDATES = 250


class Stream:
    """A clip that is being learned from."""

    def __init__(self, clip: tuple[Bytes, Bytes], end_step: int = STEPS) -> None:
        self.features, self.labels = clip
        self.step, self.end_step = 0, end_step
        self.state = torch.zeros(2, 1, KEYS, MEMORY)

    def next_piece(self) -> tuple[Bytes, Bytes]:
        """Features by step, and labels by step, frame, plane and key."""
        steps = np.arange(self.step, self.step + PIECE_STEPS)
        self.step += PIECE_STEPS
        # The first step comes after 20 ms.
        frames = FRAMES_PER_STEP * (steps[:, None] + 1) - np.array(FRAMES_AGO)
        return self.features[steps], self.labels[np.maximum(frames, 0)] * (frames >= 0)[
            :, :, None, None
        ]


def loss_of(outputs: Tensor, labels: Tensor) -> Tensor:
    """The losses of sounding, onsets and tuning, for each frame of audio."""
    active, onset, offset, weight = (labels.permute(3, 0, 1, 4, 2) / 255).contiguous()
    sounds, struck, tuning = outputs.chunk(3, -1)
    weight = weight * FRAME_WEIGHTS / FRAME_WEIGHTS.sum()
    entropy = nn.functional.binary_cross_entropy_with_logits
    losses = [
        entropy(sounds, active, weight, reduction="sum"),
        ONSET_WEIGHT
        * entropy(struck, onset, weight * (1 + (MISSED_ONSET_WEIGHT - 1) * onset), reduction="sum"),
        TUNING_WEIGHT * (weight * active * (tuning - (2 * offset - 1)).abs()).sum(),
    ]
    return torch.stack(losses) / (PIECE_STEPS * BATCH_CLIPS)


def learn_from(network: Network, streams: list[Stream]) -> Tensor:
    """Add the gradient of each stream's next piece, and return the losses."""
    pieces = zip(*(stream.next_piece() for stream in streams), strict=True)
    features, labels = (torch.from_numpy(np.stack(arrays, 1)) for arrays in pieces)
    hidden, cell = torch.cat([stream.state for stream in streams], 2)
    outputs, state = network(features, (hidden, cell))
    for stream, own in zip(streams, torch.stack(state).detach().split(KEYS, 2), strict=True):
        stream.state = own
    losses = loss_of(outputs, labels)
    losses.sum().backward()
    return losses.detach()


def fit(
    network: Network,
    clips: list[tuple[Bytes, Bytes]],
    updates: int,
    seed: int,
    report: Callable[[str], None],
) -> None:
    """Train in place."""
    rng, optimiser = np.random.default_rng(seed), Optimiser(network.parameters())
    order = (clips[index] for _ in itertools.count() for index in rng.permutation(len(clips)))
    # The first clips are cut to random lengths, or all would be at their beginnings together.
    streams = [Stream(next(order), int(rng.integers(1, STEPS))) for _ in range(OPEN_CLIPS)]
    losses, start_s = torch.zeros(3), time.process_time()
    for update in range(1, updates + 1):
        chosen = rng.choice(OPEN_CLIPS, BATCH_CLIPS, replace=False)
        losses += learn_from(network, [streams[index] for index in chosen])
        for index in chosen:
            if streams[index].step >= streams[index].end_step:
                streams[index] = Stream(next(order))
        nn.utils.clip_grad_norm_(network.parameters(), 5.0)
        optimiser.step(
            LEARNING_RATE * min(update / WARM_UP_UPDATES, 1, 0.01 + 1.4 * (1 - update / updates))
        )
        if update % REPORT_UPDATES == 0 or update == updates:
            figures = ", ".join(f"{loss:.3f}" for loss in (losses / REPORT_UPDATES).tolist())
            report(
                f"{update}/{updates}: losses {figures}; {time.process_time() - start_s:.0f} CPU s"
            )
            losses.zero_()
