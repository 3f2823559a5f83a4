#!/usr/bin/python3
"""Trains the network of `rowcam decode video` on generated scenes. See docs/video.md.

Needs Debian's python3-torch and python3-opencv. Each step draws its scenes from the seed
and the step's number, so a run that resumes from its checkpoint ends as an unbroken one does.
"""
import argparse
import time
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor

from videonet import export, muon
from videonet.decoder import Decoder
from videonet.scenes import Studio

SEED = 2022
# The network first learns on wirings of any bearing, gently, so that no unit falls silent before it has
# found a use. It then learns faster, on wirings turned as rowcam turns them.
EARLY_STEPS, TRAINING_STEPS = 6250, 19000
EARLY_RATE, RATE = 0.001, 0.003
BATCHES = [(4, 64), (4, 64), (2, 96)]  # scenes and their side, in turn
STOCK = 400  # textures and outlines
REPORT_EVERY = 250


def rate_at(step: int, steps: int) -> float:
    """Warms up, holds, and after the early steps rises and falls to nothing."""
    if step < EARLY_STEPS:
        return EARLY_RATE * min((step + 1) / 100, 1)
    return RATE * min((step + 1 - EARLY_STEPS) / 100, (steps - step) / (steps - EARLY_STEPS))


def decibels(frames: Tensor, truth: Tensor) -> Tensor:
    """Returns the mean PSNR, with a ceiling so that empty frames do not drown the rest."""
    error = (frames - truth).square().mean((2, 3))
    return -10 * torch.log10((error + error.mean(1, keepdim=True)) / 2 + 1e-4).mean()


def learn(decoder: Decoder, studio: Studio, step: int) -> list[float]:
    """Finds the gradients for one batch. Returns the frames' and sketches' dB, and the error of velocity."""
    rng = np.random.default_rng([SEED, step])
    count, side = BATCHES[step % len(BATCHES)]
    examples = [studio.example(rng, side, step >= EARLY_STEPS) for _ in range(count)]
    snapshot, times, velocity, instants, truth = (torch.from_numpy(np.stack(part)) for part in zip(*examples))
    decoded = decoder(snapshot, times, instants)
    frames, sketches = decibels(decoded.frames, truth), decibels(decoded.sketches, truth)
    miss = ((decoded.velocity - velocity).square().sum(1) + 1e-4).sqrt()
    decoder.zero_grad(set_to_none=True)
    (-frames - 0.25 * sketches + 3 * (miss + torch.sqrt(miss ** 2 + 0.25)).mean() / 2).backward()
    torch.nn.utils.clip_grad_norm_(decoder.parameters(), 5, error_if_nonfinite=True)
    return [frames.item(), sketches.item(), miss.mean().item()]


def train(decoder: Decoder, steps: int, checkpoint: Path) -> None:
    weights: list[Tensor] = [p for p in decoder.parameters() if p.dim() > 1]
    momenta = [torch.zeros_like(w) for w in weights]
    adam = torch.optim.Adam([p for p in decoder.parameters() if p.dim() == 1], betas=(0.9, 0.99))
    first = 0
    if checkpoint.exists():
        first, state, momenta, adam_state = torch.load(checkpoint)
        decoder.load_state_dict(state)
        adam.load_state_dict(adam_state)
    if first >= steps:
        return
    studio = Studio(np.random.default_rng(SEED), STOCK)
    scores = []
    for step in range(first, steps):
        scores.append(learn(decoder, studio, step))
        rate = rate_at(step, steps)
        muon.step(weights, momenta, rate)
        adam.param_groups[0]["lr"] = rate / 4
        adam.step()
        if (step + 1) % REPORT_EVERY == 0 or step + 1 == steps:
            frames, sketches, miss = np.mean(scores, 0)
            print(f"step {step + 1}: frames {frames:.2f} dB, sketches {sketches:.2f} dB, "
                  f"velocity off by {miss:.3f}, {time.process_time():.0f} s", flush=True)
            scores.clear()
            torch.save((step + 1, decoder.state_dict(), momenta, adam.state_dict()), checkpoint.with_suffix(".part"))
            checkpoint.with_suffix(".part").replace(checkpoint)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkpoint", type=Path, help="file to save progress in, and to resume from")
    parser.add_argument("--steps", type=int, default=TRAINING_STEPS)
    args = parser.parse_args()
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(SEED)
    decoder = Decoder()
    train(decoder, args.steps, args.checkpoint)
    recon = Path(__file__).resolve().parent.parent / "recon" / "internal"
    export.write_weights(decoder, recon / "neural" / "weights.bin")
    export.write_case(decoder, recon / "video" / "testdata" / "trainer.bin")


if __name__ == "__main__":
    main()
