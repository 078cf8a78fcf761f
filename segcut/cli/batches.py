"""Running the jobs of `segcut segment`, and saying how each went."""

import json
from collections import Counter
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from maxflow_core.runtime.run import usable_cores
from segcut.batch.in_memory import annotate_finished, run_job
from segcut.batch.job import Job, Report
from segcut.batch.outputs import write_annotations
from segcut.batch.plan import Plan
from segcut.cli.cluster import DEATHS, connected
from segcut.cli.console import MISTAKES, complain, explain, note, progress_bar
from segcut.io import describe_size, is_store, is_stream

MOST_WORKERS = 8  # by default; each holds a photo and its graph in memory


class Failure(NamedTuple):
    image: Path
    error: str


class Skipped(NamedTuple):
    image: Path
    annotations: dict[str, Any] | None = None


Outcome = Report | Failure | Skipped


def run_plan(
    plan: Plan, *, workers: int | None, scheduler: str | None, skip_existing: bool, as_json: bool
) -> bool:
    """Do all that can be done, and return whether nothing failed."""
    tally: Counter[type] = Counter()
    records = {}
    with (
        connected(scheduler) if scheduler is not None else nullcontext() as client,
        progress_bar("Segmenting", len(plan.images)) as step,
    ):
        for outcome in outcomes(plan, workers, client, skip_existing):
            tell(outcome, as_json, plan.is_batch)
            tally[type(outcome)] += 1
            if not isinstance(outcome, Failure) and outcome.annotations:
                records[outcome.image] = outcome.annotations
            step()
    if plan.shared_annotations and records:
        in_order = [records[image] for image in plan.images if image in records]
        write_annotations(plan.shared_annotations, in_order)
    if plan.is_batch:
        note(f"{tally[Report]} done, {tally[Skipped]} skipped, {tally[Failure]} failed.")
    return not tally[Failure]


def outcomes(
    plan: Plan, workers: int | None, client: Any, skip_existing: bool
) -> Iterator[Outcome]:
    jobs: list[Job] = []
    stores: list[Job] = []
    for image in plan.images:
        try:
            job = plan.job_for(image)
            if skip_existing and job.is_finished:
                yield Skipped(image, annotate_finished(job) if job.shares_annotations else None)
            else:
                (stores if is_store(image) else jobs).append(job)
        except MISTAKES as error:
            yield Failure(image, explain(error))
    if client:
        yield from run_on_cluster(jobs, client)
    else:
        yield from run_on_threads(jobs, workers or min(usable_cores(), MOST_WORKERS))
    for job in stores:  # one at a time, as each keeps every worker busy
        yield attempt(job, on_cluster=bool(client))


def run_on_cluster(jobs: list[Job], client: Any) -> Iterator[Report | Failure]:
    from distributed import KilledWorker

    if any(is_stream(path) for job in jobs for path in job.paths):
        raise ValueError("a cluster cannot use pipes, or standard input or output")
    futures = [client.submit(attempt, on_one_thread(job.absolute()), pure=False) for job in jobs]
    for job, future in zip(jobs, futures, strict=True):
        try:
            outcome = future.result()
        except KilledWorker:
            outcome = Failure(job.image, f"{job.image}: {DEATHS}")
        if isinstance(outcome, Failure):
            yield outcome._replace(image=job.image)
        else:
            yield replace(outcome, image=job.image, outputs=job.outputs)


def run_on_threads(jobs: list[Job], workers: int) -> Iterator[Report | Failure]:
    if min(workers, len(jobs)) <= 1:
        yield from map(attempt, jobs)
        return
    from multiprocessing.pool import ThreadPool

    # This pool's threads are daemons, so Ctrl-C does not wait for the files in progress.
    with ThreadPool(workers) as pool:
        yield from pool.imap(attempt, map(on_one_thread, jobs))


def on_one_thread(job: Job) -> Job:
    """The files already keep every core busy."""
    options = {"threads": 1} | job.settings.options
    return replace(job, settings=replace(job.settings, options=options))


def attempt(job: Job, on_cluster: bool = False) -> Report | Failure:
    try:
        if is_store(job.image):
            from segcut.batch.chunked import run_store_job

            return run_store_job(job, partial(tell_round, job.image), on_cluster=on_cluster)
        return run_job(job)
    except MISTAKES as error:
        return Failure(job.image, explain(error))


def tell_round(image: Path, number: int, blocks: int) -> None:
    note(f"{image}: round {number}, {blocks} block{'s' * (blocks != 1)} at work")


def tell(outcome: Outcome, as_json: bool, is_batch: bool) -> None:
    match outcome:
        case Failure(image, error):
            complain(error)
            if as_json and is_batch:
                print(json.dumps({"image": str(image), "error": error}))
        case Skipped(image):
            record = {"image": str(image), "skipped": True}
            print(json.dumps(record) if as_json else f"{image}: skipped; its outputs exist")
        case Report():
            line = as_record(outcome) if as_json else summarise(outcome)
            if any(map(is_stream, outcome.outputs.values())):
                note(line)  # standard output may be carrying a picture
            else:
                print(line, flush=True)
            if not outcome.objects:
                note(f"{outcome.image}: the mask is empty; more hints or less smoothness may help.")


def as_record(report: Report) -> str:
    fields = {key: value for key, value in vars(report).items() if key != "annotations"}
    return json.dumps(fields, default=str)


def summarise(report: Report) -> str:
    share = f"{report.coverage:.1%}" if report.coverage >= 0.001 else "under 0.1%"
    found = f"the mask covers {share}" if report.objects else "the mask is empty"
    if report.objects > 1:
        found = f"{report.objects} objects cover {share}"
    hints = " and ".join(report.hints) or "no hints"
    method = [describe_size(report.shape), hints, f"{report.features} features", report.solver]
    return (
        f"{report.image} ({', '.join(filter(None, method))}): {found}; "
        f"wrote {', '.join(map(str, report.outputs.values()))} in {report.seconds:.2f} s"
    )
