"""The network of `skhff.detect.slow.network`, in PyTorch, so that it can be trained."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import conv2d, relu

from skhff.detect.slow import network
from skhff.detect.slow.views import CELLS, FACTS, ROWS

TIME_WIDTH, WAVES, FREQUENCY_WIDTH = 32, 6, 24
POWERS = 5  # of the `readings` at a frequency; the others are products


class Convolution(nn.Linear):
    """Of each place with those `reach` before and after it, on places by channels."""

    def __init__(self, inputs: int, outputs: int, reach: int) -> None:
        super().__init__(3 * inputs, outputs)
        self.reach = reach

    def forward(self, x: Tensor) -> Tensor:
        kernel = self.weight.view(self.out_features, 1, 3, -1).permute(0, 3, 1, 2)
        image = x[:, None].permute(0, 3, 1, 2)  # channels last, which is fastest on a CPU
        y = conv2d(image, kernel, self.bias, padding=(0, self.reach), dilation=(1, self.reach))
        return y.permute(0, 2, 3, 1).squeeze(1)


class Model(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        c, d = TIME_WIDTH, FREQUENCY_WIDTH
        self.first, self.facts = Convolution(ROWS, c, 1), nn.Linear(FACTS, c)
        self.time = nn.ModuleList(Convolution(c, c, k) for k in network.TIME_REACHES)
        self.waves = nn.Linear(c, WAVES)
        self.pooled, self.summary = nn.Linear(2 * c + FACTS, 2 * d), nn.Linear(2 * d, d)
        self.readings = torch.from_numpy(network.readings())
        count = self.readings.shape[1] // network.CYCLES.size
        self.mix = nn.Linear(count * (WAVES + len(network.SHOWN)), d)
        self.place = nn.Parameter(torch.zeros(network.CYCLES.size, d))
        self.frequency = nn.ModuleList(Convolution(d, d, k) for k in network.FREQUENCY_REACHES)
        self.context, self.last = nn.Linear(d, d), nn.Linear(d, 1)

    def forward(self, grids: Tensor, facts: Tensor) -> Tensor:
        h = relu(self.first(grids) + self.facts(facts)[:, None])
        for layer in self.time:
            h = h + relu(layer(h))
        pooled = torch.cat([h.mean(1), h.max(1).values, facts], 1)
        mix = self.mix.weight.view(FREQUENCY_WIDTH, WAVES + len(network.SHOWN), -1)
        g = self._mixed(self.waves(h), mix[:, :WAVES])
        g = g + self._mixed(grids[..., network.SHOWN], mix[:, WAVES:])
        g = g.transpose(1, 2).contiguous() + (self.mix.bias + self.place)
        g = relu(g + self.summary(relu(self.pooled(pooled)))[:, None])
        for index, layer in enumerate(self.frequency):
            y = layer(g)
            g = g + relu(y + self.context(g.max(1).values)[:, None] if index else y)
        return self.last(g)[..., 0]

    def _mixed(self, waves: Tensor, mix: Tensor) -> Tensor:
        """The readings of some series' spectra, mixed into channels by frequencies.

        Powers and products stay apart, since joining and turning them costs more than the sums.
        """
        waves = waves.transpose(1, 2)
        waves = (waves - waves.mean(2, keepdim=True)) * torch.from_numpy(network.TAPER)
        spectrum = torch.fft.rfft(waves, 2 * CELLS)
        power = spectrum.real**2 + spectrum.imag**2
        shares = power * (2 / (power.sum(2, keepdim=True) / CELLS + network.QUIET))
        to_powers, to_products = self.readings.split(POWERS * network.CYCLES.size, 1)
        logs, products = torch.log(power @ to_powers + network.QUIET), shares @ to_products
        pairs = (mix[..., :POWERS] / 2, logs), (mix[..., POWERS:], products)
        return sum(
            torch.bmm(
                own.flatten(1).expand(len(read), -1, -1),
                read.view(len(read), -1, network.CYCLES.size),
            )
            for own, read in pairs
        )

    def arrays(self) -> dict[str, np.ndarray]:
        """The weights, with inputs along the first axis."""
        return {
            name: (value.T if name.endswith("weight") else value).contiguous().numpy()
            for name, value in self.state_dict().items()
        }
