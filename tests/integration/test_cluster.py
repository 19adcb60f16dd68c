"""A real Dask scheduler and two workers, on loopback, each in a folder of its own."""

import json
import os
import socket
import subprocess
import sys

import numpy as np
import pytest
from distributed import Client

import gspviz
from gspviz.cli import main
from gspviz.compute.calls import call
from gspviz.compute.workspace import Workspace
from gspviz.fitting import fit
from tests.clusters import local_cluster
from tests.enumeration import correlated_activity
from tests.integration.slow_work import held, runs, shout
from tests.needs import ROOT
from tests.populations import place_cells
from tests.serving import wait_until


@pytest.fixture
def cluster(tmp_path_factory):
    with local_cluster(tmp_path_factory.mktemp("cluster")) as started:
        yield started


def repeats_on_both(dask_scheduler):
    """Whether both workers hold a block, fold, null or bootstrap run other than the first."""
    return all(
        any(isinstance(task.key, tuple) and task.key[1] > 0 for task in worker.processing)
        for worker in dask_scheduler.workers.values()
    )


def test_one_fit_gives_the_local_model_though_a_worker_is_killed(cluster, tmp_path):
    address, processes = cluster
    activity = place_cells(6000, 2500, np.random.default_rng(0))
    np.save(tmp_path / "a.npy", activity)
    words = ["fit", "a.npy", "--neurons", "rows", "--network", "shortlist", "--out", "out"]
    remote = subprocess.Popen(
        [sys.executable, "-m", "gspviz", *words, "--scheduler", address],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
    )
    with Client(address, set_as_default=False) as client:
        wait_until(lambda: client.run_on_scheduler(repeats_on_both))
        processes["two"].kill()
    assert remote.wait() == 0
    there, here = gspviz.load_model(tmp_path / "out/model.npz"), gspviz.fit(activity, "shortlist")
    assert np.array_equal(there.edges, here.edges) and np.array_equal(there.J, here.J)


def test_the_dashboards_shortlist_fit_is_spread_in_blocks(cluster, tmp_path):
    address, _ = cluster
    recording = gspviz.Recording.from_array(place_cells(3000, 500, np.random.default_rng(0)))
    with Workspace(tmp_path, scheduler=address, warm=False) as workspace:
        stored = workspace.library.stored(workspace.library.add(recording))
        there = workspace.compute(call(fit, stored, "shortlist"))
    with Client(address, set_as_default=False) as client:
        numbered = {key for key in client.run_on_scheduler(transitions) if isinstance(key, tuple)}
    assert len(numbered) == 6  # three parts, each with itself and with the others
    assert np.array_equal(there.edges, fit(recording, "shortlist").edges)


def transitions(dask_scheduler):
    return [entry[0] for entry in dask_scheduler.transition_log]


def test_a_study_gives_the_local_results_though_a_worker_is_killed(cluster, tmp_path):
    address, processes = cluster
    for seed in range(2):
        np.save(tmp_path / f"{seed}.npy", correlated_activity(250, 1200, seed))

    def batch(name, *flags):
        words = ["batch", *sorted(tmp_path.glob("*.npy")), "--validate", "--json", *flags]
        words += ["--home", tmp_path / name, "--out", tmp_path / name]
        return subprocess.Popen(
            [sys.executable, "-m", "gspviz", *words], cwd=ROOT, stdout=subprocess.PIPE
        )

    remote = batch("remote", "--scheduler", address)
    with Client(address, set_as_default=False) as client:
        wait_until(lambda: client.run_on_scheduler(repeats_on_both))
        processes["two"].kill()
    assert remote.poll() is None
    on_cluster, here = (json.loads(run.communicate()[0]) for run in (remote, batch("local")))
    assert on_cluster == here
    assert [row["status"] for row in here] == ["fitted"] * 2 and "held_out_bits" in here[0]


def test_a_job_on_the_cluster_shows_progress_stops_and_reports_a_lost_scheduler(cluster, tmp_path):
    address, processes = cluster
    with Workspace(tmp_path / "home", scheduler=address) as workspace:
        jobs = workspace.jobs
        holding = [call(held, str(tmp_path)), call(held, str(tmp_path) + "/")]
        for wanted in holding:
            wait_until(lambda wanted=wanted: jobs.submit(wanted).stage == "Holding")
        assert set(runs(tmp_path)) == {processes["one"].pid, processes["two"].pid}
        jobs.cancel(holding[0])
        assert workspace.compute(call(shout, "a worker is free")) == "A WORKER IS FREE"
        processes["scheduler"].kill()
        assert "scheduler stopped answering" in jobs.wait(holding[1]).failure.message


def test_a_scheduler_that_does_not_answer_is_named(tmp_path, capsys):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert (
            main(
                [
                    "batch",
                    "x.npy",
                    "--scheduler",
                    address,
                    "--home",
                    str(tmp_path),
                    "--out",
                    str(tmp_path),
                ]
            )
            == 2
        )
    assert f"No Dask scheduler answers at {address}" in capsys.readouterr().err


def test_a_batch_says_that_its_workers_have_gone_and_then_ends(
    cluster, tmp_path, monkeypatch, caplog
):
    address, processes = cluster
    monkeypatch.setenv("GSPVIZ_WORKER_WAIT", "3")
    with Workspace(tmp_path / "home", scheduler=address) as workspace:
        wanted = call(held, str(tmp_path))
        wait_until(lambda: workspace.jobs.submit(wanted).stage == "Holding")
        for name in ("one", "two"):
            processes[name].kill()
        wait_until(lambda: "no workers" in workspace.jobs.status(wanted).stage)
        assert "walltime" in workspace.jobs.wait(wanted).failure.message
    assert "no workers left" in caplog.text

    np.save(tmp_path / "a.npy", correlated_activity(20, 300))
    words = ["batch", "a.npy", "--scheduler", address, "--home", "home"]
    batch = subprocess.run(
        [sys.executable, "-m", "gspviz", *words],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert batch.returncode == 2 and "The cluster has no workers yet" in batch.stderr
    assert "Start more" in (tmp_path / "gspviz-summary.csv").read_text(encoding="utf-8")
