"""Trivial runs through hydra-ray-launcher. It starts an unguarded Ray: run it without a network."""

from pathlib import Path

import hydra
from omegaconf import DictConfig


@hydra.main(version_base=None)
def main(config: DictConfig) -> None:
    Path(config.out, f"{config.run}.result").write_text("0")


if __name__ == "__main__":
    main()
