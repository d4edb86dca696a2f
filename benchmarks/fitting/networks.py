"""The networks of methods/auditory/melody_network.py in PyTorch, and how they are fitted."""

from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from transcription.methods.auditory.melody_network import DILATIONS, OUTPUTS

PITCH_WIDTHS = (128, 64)
NOTE_WIDTH = 64
PITCH_BATCH = 256  # frames
NOTE_BATCH, CROP_FRAMES = 12, 256
OUTPUT_WEIGHTS = {"onset": 4.0, "offset": 2.0, "sounding": 1.0, "voiced": 2.0}
CUE_NOISE = 0.1  # of a cue's spread
KIND_DROPOUT = 0.04  # share of crops that lack each kind of cue, so that none is indispensable
WEIGHT_DECAY = 0.05


class StandardisingNetwork(nn.Module):
    def __init__(self, cues: np.ndarray) -> None:
        super().__init__()
        values = torch.from_numpy(cues.reshape(-1, cues.shape[-1]).astype(np.float32))
        self.register_buffer("mean", values.mean(0))
        self.register_buffer("scale", 1 / (values.std(0) + 1e-3))

    def standardise(self, cues: np.ndarray) -> Tensor:
        return (torch.from_numpy(cues).float() - self.mean) * self.scale


class PitchNetwork(StandardisingNetwork):
    def __init__(self, cues: np.ndarray) -> None:
        super().__init__(cues)
        self.first = nn.Linear(cues.shape[-1], PITCH_WIDTHS[0])
        self.second = nn.Linear(*PITCH_WIDTHS)
        self.last = nn.Linear(PITCH_WIDTHS[1], 1)

    def forward(self, values: Tensor) -> Tensor:
        return self.last(self.second(self.first(values).relu()).relu())[..., 0]


class NoteNetwork(StandardisingNetwork):
    def __init__(self, cues: np.ndarray) -> None:
        super().__init__(cues)
        self.first = nn.Linear(cues.shape[-1], NOTE_WIDTH)
        self.layers = nn.ModuleList(nn.Linear(3 * NOTE_WIDTH, NOTE_WIDTH) for _ in DILATIONS)
        self.last = nn.Linear(NOTE_WIDTH, len(OUTPUTS))

    def forward(self, values: Tensor) -> Tensor:
        values = self.first(values)
        for layer, step in zip(self.layers, DILATIONS, strict=True):
            kernel = layer.weight.view(NOTE_WIDTH, 3, NOTE_WIDTH).transpose(1, 2)[:, :, None]
            planes = values.relu().transpose(1, 2)[:, :, None]  # channels last, which is fastest
            mixed = functional.conv2d(
                planes, kernel, layer.bias, padding=(0, step), dilation=(1, step)
            )
            values = values + mixed[:, :, 0].transpose(1, 2)
        return self.last(values.relu())


def fit_pitch(cues: np.ndarray, right: np.ndarray, steps: int, seed: int) -> PitchNetwork:
    """`right` is (frames, candidates + 1): which candidates have the pitch, and last, no pitch."""
    torch.manual_seed(seed)
    random, network = np.random.default_rng(seed), PitchNetwork(cues[::20])

    def loss() -> Tensor:
        rows = random.integers(len(cues), size=PITCH_BATCH)
        scores = functional.pad(network(network.standardise(cues[rows])), (0, 1))
        wanted = scores.masked_fill(~torch.from_numpy(right[rows]), -1e4)
        return (scores.logsumexp(1) - wanted.logsumexp(1)).mean()

    minimise(network, loss, steps, 4e-3)
    return network


def fit_notes(
    network: NoteNetwork,
    sources: Sequence[tuple[float, np.ndarray, np.ndarray]],
    kinds: np.ndarray,
    steps: int,
    rate: float,
    seed: int,
) -> None:
    """Each source is its share of the crops, its cues and its targets; `kinds` numbers the cues."""
    random = np.random.default_rng(seed)
    noise = CUE_NOISE * torch.from_numpy(random.standard_normal((1 << 15, len(kinds)), np.float32))
    shares = np.array([share for share, _, _ in sources])
    weights = torch.tensor([OUTPUT_WEIGHTS[name] for name in OUTPUTS])

    def loss() -> Tensor:
        crops = []
        for source in random.choice(len(sources), NOTE_BATCH, p=shares / shares.sum()):
            start = random.integers(len(sources[source][1]) - CROP_FRAMES)
            crops.append([each[start : start + CROP_FRAMES] for each in sources[source][1:]])
        cues, targets = map(np.stack, zip(*crops, strict=True))
        kept = (random.random((NOTE_BATCH, 1, kinds.max() + 1)) > KIND_DROPOUT)[..., kinds]
        values = network.standardise(cues) * torch.from_numpy(kept)
        values += noise[random.integers(len(noise) // 2) :][: NOTE_BATCH * CROP_FRAMES].view_as(
            values
        )
        wanted = torch.from_numpy(targets)
        errors = functional.binary_cross_entropy_with_logits(
            network(values), wanted.nan_to_num(), reduction="none"
        )
        return (errors * weights * ~wanted.isnan()).mean()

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
    return {
        f"{name}.{key}": value.numpy().astype(np.float16 if key.endswith("weight") else np.float32)
        for key, value in network.state_dict().items()
    }
