"""Teach the network to tell curves with a rhythm from the least favourable mix of those without.

A classifier's logit tends to the log Bayes factor. Each family of featureless curves has a weight
in the loss, which rises while it raises too many alarms (Elliott, Müller and Watson, 2015).
"""

from pathlib import Path

import numpy as np
import torch
from corpus import ALARM, Arrays, write
from hunting import hunt
from model import Model
from torch import Tensor
from torch.nn.functional import softplus

from skhff.detect.slow import network, views
from skhff.simulate.prior import FAMILIES

BATCH, ROUND = 96, 250  # curves a step, and steps between checkpoints
MATRIX_RATE, OTHER_RATE, DECAY, WARM_UP = 0.012, 0.003, 0.02, 0.01
LOCATION, ONE_FREQUENCY = 0.25, 0.6  # the weights of the other two losses, beside detection
AIM = 0.04  # a family's weight settles where it raises an `ALARM` so often
KNOWN_ALARM, FEW_CYCLES = 0.8, 3  # the same at a known period, where few cycles are the hard case
# Without a floor, easy families would be forgotten. Without a ceiling, sharply filtered noise,
# which truly rings, would take over, and irregular rhythms would be put down to it.
WEIGHT_RATE, LOG_WEIGHTS = 0.04, (-1.3, 1.0)
LENGTHS = [30, 80, 250, 1000]  # samples; families are weighed apart below, between and above these
EASY = 0.15  # how often a curve without loss is drawn, beside 1 more for one with a loss of 1
HUNTS = 0.3, 0.5, 0.7  # of the steps: when the nulls that fool it most are sought and added
# A screen decides at long odds, where a classifier's loss has gone flat. So a share more is taken
# at these log odds, about those of p = 0.001 at a known period. The best logit stays the same.
LONG_ODDS, AT_LONG_ODDS = 7.0, 0.1
ABSENT = -1e4

CYCLES = torch.tensor(network.CYCLES, dtype=torch.float32)
PRIOR = torch.tensor(network.PRIOR, dtype=torch.float32)


def _missed(logits: Tensor) -> Tensor:
    return softplus(-logits) + AT_LONG_ODDS * softplus(LONG_ODDS - logits)


def _raised(logits: Tensor) -> Tensor:
    return softplus(logits) + AT_LONG_ODDS * np.exp(LONG_ODDS) * softplus(logits - LONG_ODDS)


def losses(factors: Tensor, batch: dict[str, Tensor]) -> tuple[Tensor, Tensor]:
    """For each curve, its loss, and its share of alarms in a search and at a known period."""
    cycles, seen = batch["cycles"][:, :, None], batch["top"][:, None] + network.STEP / 2 >= CYCLES
    present = cycles > 0
    rhythmic, default = present[:, 0, 0], seen & (CYCLES > network.FEWEST_CYCLES)
    logits = factors + PRIOR.log()
    evidence = logits.masked_fill(~default, ABSENT).logsumexp(1)
    findable = batch["cycles"].amax(1) > network.FEWEST_CYCLES
    detection = torch.where(rhythmic, _missed(evidence) * findable, _raised(evidence))

    at = (1 - (CYCLES - cycles.clamp(min=2)).abs() / network.STEP).clamp(min=0) * present
    where = logits.masked_fill(~seen & (at[:, 0] == 0), ABSENT).log_softmax(1)
    location = -(at[:, 0] * where).sum(1) * ~present[:, 1, 0]

    # At a known period, a rhythm of another period is no rhythm. Its harmonics are left open.
    found = (_missed((factors[:, None] + (at + 1e-30).log()).logsumexp(2)) * present[..., 0]).sum(1)
    order = torch.where(
        batch["pure"][:, None, None], 1, (CYCLES / (cycles + 1e-9)).round().clamp(1)
    )
    near = present & ((CYCLES - order * cycles).abs() < 1 + 0.2 * cycles)
    false = (_raised(factors) * PRIOR * (seen & ~near.any(1))).sum(1)
    loss = detection + LOCATION * location + ONE_FREQUENCY * (found + false * batch["known"])
    few = (factors[:, CYCLES <= FEW_CYCLES] > KNOWN_ALARM).float().mean(1)
    return loss, torch.stack([(evidence > ALARM).float(), few], 1)


def _orthogonal(x: Tensor) -> Tensor:
    """With its singular values near 1, by the iteration of Jordan et al. (2024)."""
    if x.shape[0] > x.shape[1]:
        return _orthogonal(x.T).T
    x = x / (x.norm() + 1e-12)
    for _ in range(5):
        gram = x @ x.T
        x = torch.addmm(x, torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315), x, beta=3.4445)
    return x


class Learner:
    """Matrices take Muon steps. PyTorch's own Muon works in bfloat16, which is slow on a CPU."""

    def __init__(self, data: Arrays, seed: int) -> None:
        torch.manual_seed(seed)
        self.data: dict[str, Tensor] = {}
        self.model, self.step = Model(), 0
        named = dict(self.model.named_parameters())
        self.matrices = [named.pop(k) for k in list(named) if "weight" in k and "last" not in k]
        self.momenta = [torch.zeros_like(matrix) for matrix in self.matrices]
        self.adam = torch.optim.Adam(named.values(), betas=(0.9, 0.99), fused=True)
        self.groups, self.null = torch.zeros(0, dtype=torch.long), torch.zeros(0, dtype=torch.bool)
        self.log_weights = torch.zeros(2 * len(FAMILIES) * (len(LENGTHS) + 1), 2)
        self.hardness = torch.zeros(0)
        self.add(data)

    def add(self, data: Arrays) -> None:
        """More curves to learn from."""
        length = np.searchsorted(LENGTHS, data["n"])
        groups = (2 * data["family"] + data["mixed"]) * (len(LENGTHS) + 1) + length
        self.groups = torch.cat([self.groups, torch.tensor(groups)])
        self.null = torch.cat([self.null, torch.tensor(data["cycles"][:, 0] == 0)])
        self.hardness = torch.cat([self.hardness, torch.full((len(length),), EASY + 0.5)])
        for name, values in data.items():
            more = torch.from_numpy(values)
            self.data[name] = torch.cat([self.data[name], more]) if name in self.data else more

    def _batch(self, rows: Tensor) -> dict[str, Tensor]:
        batch = {name: values[rows] for name, values in self.data.items()}
        grid = batch["grid"].float()
        grid[::2] *= torch.from_numpy(views.NEGATED)
        grid[: BATCH // 2] = grid[: BATCH // 2].flip(1) * torch.from_numpy(views.REVERSED)
        return batch | {"grid": grid}

    def _descend(self, loss: Tensor, pace: float) -> None:
        self.model.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(self.model.parameters(), 2.0)
        self.adam.param_groups[0]["lr"] = OTHER_RATE * pace
        self.adam.step()
        with torch.no_grad():
            for matrix, momentum in zip(self.matrices, self.momenta, strict=True):
                momentum.lerp_(matrix.grad, 0.05)
                turn = _orthogonal(matrix.grad.lerp(momentum, 0.95))
                matrix.mul_(1 - DECAY * MATRIX_RATE * pace).sub_(turn, alpha=MATRIX_RATE * pace)

    def round(self, steps: int) -> float:
        """Curves are drawn by their weight and their last loss, and the loss makes up for it.

        Over a course of so many `steps`, the pace goes up at once, and then steadily down.
        """
        weights = self.log_weights[self.groups].exp()
        odds = torch.where(self.null, weights[:, 0], 1) * self.hardness
        known = torch.where(self.null, weights[:, 1] / weights[:, 0], 0.5)
        drawn, total = torch.multinomial(odds, ROUND * BATCH, replacement=True), 0.0
        shares = odds.mean() / self.hardness[drawn]
        for rows, share in zip(drawn.split(BATCH), shares.split(BATCH), strict=True):
            batch = self._batch(rows) | {"known": known[rows]}
            loss, alarms = losses(self.model(batch["grid"], batch["facts"]), batch)
            done = (self.step + 1) / steps
            self._descend(mean := (loss * share).mean(), min(done / WARM_UP, max(1.005 - done, 0)))
            self.hardness[rows] = EASY + loss.detach().clamp(max=2) ** 0.5
            excess = (alarms - AIM) * (share * self.null[rows])[:, None]
            self.log_weights.index_add_(0, self.groups[rows], WEIGHT_RATE * excess).clamp_(
                *LOG_WEIGHTS
            )
            self.step, total = self.step + 1, total + mean.item()
        return total / ROUND

    def save(self, path: Path) -> None:
        kept = {
            name: getattr(self, name) for name in ("step", "momenta", "log_weights", "hardness")
        }
        states = self.model.state_dict(), self.adam.state_dict(), torch.get_rng_state(), kept
        torch.save(states, unfinished := path.with_suffix(".tmp"))
        unfinished.replace(path)

    def load(self, path: Path) -> None:
        model, adam, generator, kept = torch.load(path)
        self.model.load_state_dict(model)
        self.adam.load_state_dict(adam)
        torch.set_rng_state(generator)
        hardness = kept.pop("hardness")  # a hunt may have added curves since
        self.hardness[: len(hardness)] = hardness
        vars(self).update(kept)


def learn(curves: Arrays, steps: int, settings: int, folder: Path, seed: int) -> Arrays:
    """The weights after so many steps. It goes on from what `folder` holds."""
    torch.set_num_threads(1)
    learner, checkpoint = Learner(curves, seed), folder / "checkpoint.pt"
    curves.clear()  # the learner's is then the only copy
    hunts = {share: folder / f"hunt-{share}.npz" for share in HUNTS}
    for path in filter(Path.exists, hunts.values()):
        learner.add(dict(np.load(path)))
    if checkpoint.exists():
        learner.load(checkpoint)
    while learner.step < steps:
        for share, path in hunts.items():
            if learner.step >= share * steps and not path.exists():
                rng = np.random.default_rng([seed, round(100 * share)])
                write(path, found := hunt(learner.model.arrays(), settings, rng))
                learner.add(found)
        loss = learner.round(steps)
        learner.save(checkpoint)
        print(f"step {learner.step}: loss {loss:.4f}", flush=True)
    return learner.model.arrays()
