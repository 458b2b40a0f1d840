"""Composes the shipped configs, and a user's file from anywhere on disk, with Hydra."""

import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import HydraException, MissingConfigException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from pipeline.plan import shipped
from problems.errors import InputError, unknown
from problems.formats.documents import read_yaml

_USER = "_user_"


def composed(file: Path | None, choices: Sequence[str]) -> dict[str, Any]:
    """The config with its interpolations still open. `choices` are overrides that pick from groups."""
    outer = GlobalHydra.instance().hydra
    GlobalHydra.instance().clear()
    try:
        with tempfile.TemporaryDirectory(prefix="schedlab-") as stage, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if file:
                _stage(file, Path(stage), _USER, ())
                (Path(stage) / "beside").symlink_to(file.parent)
                search = f"hydra.searchpath=['file://{stage}','file://{stage}/beside']"
                choices = [search, f"experiment={_USER}", *choices]
            with initialize_config_dir(str(shipped.CONF), version_base="1.3"):
                tree: Any = OmegaConf.to_container(compose("config", list(choices)))
                return tree
    except MissingConfigException as error:
        group, _, name = (error.missing_cfg_file or "").rpartition("/")
        if group in shipped.GROUPS:
            raise InputError(unknown(group, name, error.options or shipped.names(group))) from None
        raise InputError(f"defaults: {unknown('config group', group, shipped.GROUPS)}") from None
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
        cause = " ".join(f"{error} {error.__cause__ or ''}".split()).replace(
            f"experiment/{_USER}", "the file"
        )
        raise InputError(cause[:600]) from None
    finally:
        GlobalHydra.instance().hydra = outer


def _stage(file: Path, stage: Path, name: str, parents: tuple[Path, ...]) -> None:
    """Copy the file into the group `experiment` as clean text, with the neighbours that it builds on."""
    if file in parents:
        raise InputError(f"defaults: {file.name} includes itself")
    text = read_yaml(file)
    content = yaml.safe_load(text)
    if not isinstance(content, dict):
        raise InputError("an experiment is a mapping with the keys generators and solvers")
    (stage / "experiment").mkdir(exist_ok=True)
    (stage / "experiment" / f"{name}.yaml").write_text(f"# @package _global_\n{text}", encoding="utf-8")
    for entry in content.get("defaults") or []:
        neighbour = file.parent / f"{str(entry).removesuffix('.yaml')}.yaml"
        if isinstance(entry, str) and "/" not in entry and neighbour.is_file():
            if neighbour.stem in shipped.names("experiment"):
                raise InputError(
                    f"defaults: {entry!r} is both a shipped experiment and a file; rename the file"
                )
            _stage(neighbour, stage, neighbour.stem, (*parents, file))
