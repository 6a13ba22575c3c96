"""An ordinary Hydra app. It fits a curve by gradient descent, and returns its test error."""

import logging
from pathlib import Path

import hydra
import numpy as np
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

log = logging.getLogger(__name__)


@hydra.main(config_path="conf", config_name="config", version_base="1.3")
def main(config: DictConfig) -> float:
    random = np.random.default_rng(config.seed)
    x = random.uniform(-1, 1, 2 * config.points)
    y = np.sin(3 * x) + random.normal(0, 0.1, x.size)
    features = hydra.utils.instantiate(config.model).features(x)
    train, test = slice(config.points), slice(config.points, None)
    weights = np.zeros(features.shape[1])
    for _ in range(config.optim.steps):
        errors = features[train] @ weights - y[train]
        weights -= config.optim.lr * features[train].T @ errors / config.points
    loss = float(np.mean((features[test] @ weights - y[test]) ** 2))
    log.info("The test error is %.4f.", loss)
    np.savetxt(Path(HydraConfig.get().runtime.output_dir, "weights.txt"), weights)
    return loss


if __name__ == "__main__":
    main()
