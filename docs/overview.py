"""Draw the README's figure from a synthetic cohort: ``python docs/overview.py``."""

from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image

import xgait

strides = xgait.simulate.cohort(20, {"self-paced": 0.85, "metronome": 0.4}, seed=1)
result = strides.gait.dfa()

figure, axes = plt.subplots(1, 3, figsize=(12, 3.7), layout="constrained")
strides.isel(subject=0, stride=slice(150)).gait.plot.series(hue="condition", ax=axes[0])
result.gait.plot.dfa(hue="condition", ax=axes[1])
result.alpha.gait.plot.conditions("condition", ax=axes[2])
for ax, title in zip(axes, ["One subject", "Scaling", "Every subject"], strict=True):
    ax.set_title(f"{title} (synthetic data)", loc="left", fontsize="medium")

path = Path(__file__).with_suffix(".png")
figure.savefig(path, dpi=120)
# A palette keeps the file small.
Image.open(path).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
