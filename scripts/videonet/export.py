"""Writes the weights that rowcam embeds, and the case that holds its arithmetic to the trainer's."""
import struct
from pathlib import Path

import numpy as np
import torch

from .decoder import Decoder
from .scenes import Studio


@torch.no_grad()
def write_weights(decoder: Decoder, path: Path) -> None:
    """Rounds the decoder's weights to 16 bits, and stores them as recon/internal/neural/weights.go reads them."""
    parts = [b"rowcam video weights 1\n"]
    for parameter in decoder.parameters():
        scale = parameter.abs().max() / 32767
        counts = torch.round(parameter / scale)
        parameter.copy_(counts * scale)
        parts += [struct.pack("<If", counts.numel(), scale.item()), counts.numpy().astype("<i2").tobytes()]
    path.write_bytes(b"".join(parts))


@torch.no_grad()
def write_case(decoder: Decoder, path: Path) -> None:
    """Stores a snapshot of 48x32 pixels, their times, three instants and their frames, all as float32."""
    rng = np.random.default_rng(3)
    example = Studio(rng, 8).example(rng, 48, True)
    inputs = [torch.from_numpy(part)[None] for part in (example.snapshot[:32], example.times[:32], np.array([0.5, 13.3, 31.9], np.float32))]
    frames = decoder.eval()(*inputs).frames
    path.write_bytes(b"".join(part.numpy().astype("<f4").tobytes() for part in (*inputs, frames)))
