"""The network of methods/auditory/key_network.py in PyTorch, and how it is fitted."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from benchmarks.fitting.descent import compact
from benchmarks.fitting.mixtures import Mixture
from transcription.grouping.roll import KEYS
from transcription.methods.auditory.key_cues import KINDS, cue_columns
from transcription.methods.auditory.key_network import (
    LAYERS,
    MESSAGE_WIDTH,
    OUTPUTS,
    RELATED_KEYS,
    pass_messages,
)

FIRST_WIDTH, WIDTH = 64, 32
BATCH, CROP_COARSE_FRAMES = 4, 96
OUTPUT_WEIGHTS = {"onset": 4.0, "offset": 1.0, "sounding": 1.0}
KIND_DROPOUT = 0.03  # share of crops that lack each kind of cue, so that its loss can be measured
MISTUNED_SHARE = 0.1  # of crops, read one bin off as a drifting singer would be
WEIGHT_DECAY = 0.05
RARE = -4.0  # log odds that the outputs start from


class StandardisingNetwork(nn.Module):
    def __init__(self, cues: np.ndarray) -> None:
        super().__init__()
        values = torch.from_numpy(cues.reshape(-1, cues.shape[-1]).astype(np.float32))
        self.register_buffer("mean", values.mean(0))
        self.register_buffer("scale", 1 / (values.std(0) + 1e-3))


class KeyNetwork(StandardisingNetwork):
    def __init__(self, cues: np.ndarray) -> None:
        super().__init__(cues)
        self.first = nn.Linear(cues.shape[-1], FIRST_WIDTH)
        self.second = nn.Linear(FIRST_WIDTH, WIDTH)
        across = len(RELATED_KEYS) * MESSAGE_WIDTH
        self.layers = nn.ModuleList(
            nn.Linear(3 * WIDTH if dilation else across, WIDTH) for dilation in LAYERS
        )
        self.tell = nn.ModuleDict(
            {str(n): nn.Linear(WIDTH, across) for n, dilation in enumerate(LAYERS) if not dilation}
        )
        self.overall = nn.ModuleDict({name: nn.Linear(MESSAGE_WIDTH, WIDTH) for name in self.tell})
        self.last = nn.Linear(WIDTH, len(OUTPUTS))
        nn.init.constant_(self.last.bias, RARE)

    def forward(self, values: Tensor) -> Tensor:
        """From (coarse frames, keys, cues)."""
        shape = values.shape[:2]
        values = self.second(self.first(values.flatten(0, 1)).relu_())
        for number, (layer, dilation) in enumerate(zip(self.layers, LAYERS, strict=True)):
            if dilation:
                values = _TimeLayer.apply(values, layer.weight, dilation * len(KEYS)) + layer.bias
            else:
                sent = self.tell[str(number)](values.relu()).relu_()
                received = layer(_MessagePassing.apply(sent.view(*shape, -1)).flatten(0, 1))
                loudest = values.view(*shape, -1)[..., :MESSAGE_WIDTH].amax(1, keepdim=True)
                values = (
                    (values + received).view(*shape, -1) + self.overall[str(number)](loudest)
                ).flatten(0, 1)
        return self.last(values.relu()).view(*shape, -1)


class _TimeLayer(torch.autograd.Function):
    """A residual layer of three taps, as products of shifted rows, which beat conv2d on a CPU."""

    @staticmethod
    def forward(context: Any, values: Tensor, weight: Tensor, rows: int) -> Tensor:
        active = values.relu()
        before, now, after = weight.T.split(WIDTH)
        result = torch.addmm(values, active, now)
        result[rows:].addmm_(active[:-rows], before)
        result[:-rows].addmm_(active[rows:], after)
        context.save_for_backward(active, weight)
        context.rows = rows
        return result

    @staticmethod
    def backward(context: Any, slope: Tensor) -> tuple[Tensor, Tensor, None]:
        (active, weight), rows = context.saved_tensors, context.rows
        before, now, after = weight.split(WIDTH, 1)
        inward = slope @ now
        inward[:-rows].addmm_(slope[rows:], before)
        inward[rows:].addmm_(slope[:-rows], after)
        taps = slope[rows:].T @ active[:-rows], slope.T @ active, slope[:-rows].T @ active[rows:]
        return torch.addcmul(slope, inward, active.sign()), torch.cat(taps, 1), None


class _MessagePassing(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, sent: Tensor) -> Tensor:
        return torch.from_numpy(pass_messages(sent.detach().numpy(), RELATED_KEYS))

    @staticmethod
    def backward(context: Any, slope: Tensor) -> Tensor:
        return torch.from_numpy(
            pass_messages(slope.contiguous().numpy(), [-n for n in RELATED_KEYS])
        )


def fit_keys(
    network: KeyNetwork,
    sources: Sequence[tuple[float, Sequence[Mixture]]],
    steps: int,
    rate: float,
    seed: int,
) -> None:
    """Each source is its share of the crops, and its mixtures."""
    random = np.random.default_rng(seed)
    shares = np.array([share for share, _ in sources])
    names, kinds = np.unique(KINDS, return_inverse=True)
    weights = torch.tensor([OUTPUT_WEIGHTS[name] for name in OUTPUTS])

    def crop(mixtures: Sequence[Mixture]) -> tuple[Tensor, Tensor]:
        mixture = mixtures[random.integers(len(mixtures))]
        last = len(mixture.rows) - CROP_COARSE_FRAMES
        start = np.clip(
            random.integers(-CROP_COARSE_FRAMES // 4, last + CROP_COARSE_FRAMES // 4), 0, last
        )
        tuning = mixture.tuning_bins + random.choice([-1, 1]) * (random.random() < MISTUNED_SHARE)
        rows = torch.from_numpy(mixture.rows[start : start + CROP_COARSE_FRAMES]).float().numpy()
        scale = network.scale * torch.from_numpy(random.random(len(names)) > KIND_DROPOUT)[kinds]
        values = (
            torch.from_numpy(rows.take(cue_columns(tuning), axis=1)).sub_(network.mean).mul_(scale)
        )
        return values, torch.from_numpy(mixture.targets[start : start + CROP_COARSE_FRAMES]).float()

    def loss() -> Tensor:
        chosen = random.choice(len(sources), BATCH, p=shares / shares.sum())
        total = torch.zeros(())
        for values, wanted in (crop(sources[source][1]) for source in chosen):
            errors = functional.binary_cross_entropy_with_logits(
                network(values), wanted.nan_to_num(), reduction="none"
            )
            total = total + (errors * weights * ~wanted.isnan()).mean()
        return total * len(KEYS) / BATCH

    minimise(network, loss, steps, rate)


def minimise(network: nn.Module, loss: Callable[[], Tensor], steps: int, rate: float) -> None:
    optimiser = torch.optim.AdamW(network.parameters(), rate, weight_decay=WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, rate, total_steps=steps, pct_start=0.1
    )
    recent = 0.0
    for step in range(1, steps + 1):
        optimiser.zero_grad()
        (error := loss()).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        schedule.step()
        recent += 0.01 * (error.item() - recent)
        if step % 1000 == 0:
            print(f"step {step} of {steps}: loss {recent:.4f}", flush=True)


def export_weights(name: str, network: nn.Module) -> dict[str, np.ndarray]:
    return compact({f"{name}.{key}": value.numpy() for key, value in network.state_dict().items()})
