"""The scenes, the network and the optimiser behind scripts/train_video.py."""
