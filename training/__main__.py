"""Train the head on a folder with salient/ and objects/, and write its weights."""

import logging
from pathlib import Path
from typing import Annotated

import torch
import typer

from segcut.segmentation.evidence.learned.networks import HEAD
from training.export import export
from training.features import prepare
from training.fit import fit
from training.mirror import with_mirrored


def train(
    data: Annotated[Path, typer.Argument(help="The folder that holds salient/ and objects/.")],
    work: Annotated[Path, typer.Option(help="Keeps 2.5 GB of features.")] = Path("training-work"),
    output: Path = HEAD,
    steps: int = 7000,
) -> None:
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("training").setLevel(logging.INFO)
    work.mkdir(exist_ok=True)
    reducer, views = prepare(data, work)
    # A second thread gains little on maps this small, and would change the order of sums.
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    for head in fit(with_mirrored(views, reducer, data), steps):
        torch.save(head.state_dict(), work / "head.pt")
        export(reducer, head, work / "head.onnx")
    output.write_bytes((work / "head.onnx").read_bytes())


if __name__ == "__main__":
    typer.run(train)
