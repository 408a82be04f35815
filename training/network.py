"""The network, and the file that the Rust code reads it from.

Every key runs the same weights. It reads the rows at fixed ratios to its own frequency, and hears
from the keys at the intervals whose partials it shares.
"""

import struct
from math import log2

import torch
from torch import Tensor, nn

from corpus import CHANNELS, ROWS
from stage import KEYS, LOWEST_KEY

ROWS_PER_OCTAVE, ROWS_PER_SEMITONE = 36, 3
LOWEST_KEY_ROW = 1 + ROWS_PER_SEMITONE * (LOWEST_KEY - 19)
WIDE, NARROW, MEMORY, MESSAGE = 96, 48, 40, 8
# The keys that a key hears from, in semitones, before and after its memory.
EARLY_NEIGHBOURS = (-36, -31, -28, -24, -19, -12, -7, -5, -1, 1, 7, 12, 19)
LATE_NEIGHBOURS = (-28, -24, -19, -12, -2, -1, 1, 2, 12, 19, 24)
# A step answers for two frames at each look-ahead: 100 and 90 ms ago, then 40 and 30 ms ago.
FRAMES_AGO = (10, 9, 4, 3)
# For each of those frames: whether the key sounds, whether it was just struck, and its tuning.
OUTPUTS = 3 * len(FRAMES_AGO)
State = tuple[Tensor, Tensor]


def rows_around(reach: int, *ratios: float) -> set[int]:
    """The rows within `reach` of each ratio to a key's frequency."""
    return {
        round(ROWS_PER_OCTAVE * log2(r)) + step for r in ratios for step in range(-reach, reach + 1)
    }


def input_taps() -> list[tuple[int, int]]:
    """The channel and the relative row of each input."""
    low, others = range(1, 9), (1 / 2, 1 / 3, 2 / 3, 3 / 2)
    channels = (
        rows_around(3, 1, 2) | rows_around(2, *range(3, 15), 1 / 2, 1 / 3)
        | rows_around(1, 1 / 4, 1 / 5, 2 / 3, 3 / 4, 4 / 3, 3 / 2, 5 / 3, 5 / 2, 7 / 2),
        rows_around(1, *low) | rows_around(0, 9, 10, 12, 16, *others, 5 / 2, 7 / 2) | {-6, -3, 3, 6, 32, 40},
        rows_around(2, 1, 2) | rows_around(1, *low, 1 / 2) | rows_around(0, 1 / 3, 3 / 2),
        rows_around(0, *low, 10, 12, 16, 1 / 2, 3 / 2, 5 / 2) | {-4, -2, 2, 4, 34, 38},
        rows_around(0, *low, 10, 12, 16, *others, 5 / 2) | {-3, 3},
        rows_around(1, *range(1, 7), 1 / 2) | rows_around(0, 7, 8, *others),
    )  # fmt: skip
    return [(channel, row) for channel, rows in enumerate(channels) for row in sorted(rows)]


class Context(nn.Module):
    """Gives each key the messages of its neighbours, and the largest of all keys' messages."""

    index: Tensor

    def __init__(self, neighbours: tuple[int, ...]) -> None:
        super().__init__()
        keys = torch.arange(KEYS)[:, None] + torch.tensor(neighbours)
        keys[(keys < 0) | (keys >= KEYS)] = KEYS
        self.register_buffer("index", torch.cat([keys, torch.full((KEYS, 1), KEYS + 1)], 1).ravel())
        self.size = MESSAGE * (len(neighbours) + 1)

    def forward(self, hidden: Tensor) -> Tensor:
        """The first units of `hidden`, by frame and key, are the messages."""
        messages = hidden[:, :, :MESSAGE]
        largest = messages.amax(1, keepdim=True)
        table = torch.cat([messages, torch.zeros_like(largest), largest], 1)
        return table.index_select(1, self.index).view(len(hidden), KEYS, self.size)


class Network(nn.Module):
    """Two layers, context, an LSTM, context again, and the outputs."""

    index: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.taps = input_taps()
        channels, offsets = torch.tensor(self.taps).T
        rows = LOWEST_KEY_ROW + ROWS_PER_SEMITONE * torch.arange(KEYS)[:, None] + offsets
        inside = (rows >= 0) & (rows < ROWS)
        self.register_buffer(
            "index", torch.where(inside, channels * ROWS + rows, CHANNELS * ROWS).ravel()
        )
        self.early, self.late = Context(EARLY_NEIGHBOURS), Context(LATE_NEIGHBOURS)
        self.first = nn.Linear(len(self.taps), WIDE, bias=False)
        # The first layer's bias changes smoothly along the keyboard, so no key learns its samples.
        self.register_bias = nn.Parameter(torch.zeros(12, WIDE))
        self.second = nn.Linear(WIDE, NARROW)
        self.mix = nn.Linear(NARROW + self.early.size, NARROW)
        self.memory = nn.LSTM(NARROW, MEMORY)
        self.last = nn.Linear(NARROW + MEMORY + self.late.size, NARROW)
        self.out = nn.Linear(NARROW, OUTPUTS)
        with torch.no_grad():
            self.first.weight.mul_(3).sub_(self.first.weight.mean(1, keepdim=True))
            self.out.bias.copy_(torch.tensor([-3.5, -6.0, 0.0]).repeat_interleave(len(FRAMES_AGO)))

    def key_bias(self) -> Tensor:
        """The first layer's bias for each key."""
        return nn.functional.interpolate(
            self.register_bias.T[None], KEYS, mode="linear", align_corners=True
        )[0].T

    def forward(self, features: Tensor, state: State | None = None) -> tuple[Tensor, State]:
        """From bytes by step and clip, to outputs by step, clip and key."""
        steps, clips, _ = features.shape
        rows = nn.functional.pad(features.flatten(0, 1), (0, 1)) / 255
        inputs = rows.index_select(1, self.index).view(steps * clips, KEYS, -1)
        hidden = self.second(self.first(inputs).add_(self.key_bias()).relu_()).relu_()
        mixed = self.mix(torch.cat([hidden, self.early(hidden)], 2)).relu_()
        memory, next_state = self.memory(mixed.view(steps, clips * KEYS, NARROW), state)
        memory = memory.view(steps * clips, KEYS, MEMORY)
        last = self.last(torch.cat([mixed, memory, self.late(memory)], 2)).relu_()
        return self.out(last).view(steps, clips, KEYS, OUTPUTS), next_state

    def to_bytes(self) -> bytes:
        """Little-endian lists, each after its 32-bit length, in the order that Rust reads them."""
        lstm = dict(self.memory.named_parameters())
        layers = [
            (self.first.weight, self.key_bias().T),
            (self.second.weight, self.second.bias),
            (self.mix.weight, self.mix.bias),
            (
                torch.cat([lstm["weight_ih_l0"], lstm["weight_hh_l0"]], 1),
                lstm["bias_ih_l0"] + lstm["bias_hh_l0"],
            ),
            (self.last.weight, self.last.bias),
            (self.out.weight, self.out.bias),
        ]
        lists = [torch.tensor(values) for values in (self.taps, EARLY_NEIGHBOURS, LATE_NEIGHBOURS)]
        lists += [tensor.detach() for layer in layers for tensor in layer]
        return b"".join(
            struct.pack("<I", t.numel()) + t.numpy().astype("<f4").tobytes() for t in lists
        )
