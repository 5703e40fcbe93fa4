"""A whole run by stage, against the peers and against writing its files: python benchmarks/whole_run.py [SPANS]

The peers are given only the run's changes of state and tower loadings. They are timed on a sample and scaled.
The target is judged against their fastest repeats. Our one long run has no such pick, so their mean is printed too.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from harness import PeerUnavailableError, ask_opensees, ask_peer, report, run, synthesise, warm_up

from spanwise.mechanics.wires.change_of_state import change_of_state
from spanwise.mechanics.wires.elongation import LinearElongation
from spanwise.results.store import open_run
from spanwise.schemas.results import TABLES
from spanwise.tasks.stages import STEPS, run_stage

SAMPLE_CIRCUITS, SAMPLE_TOWERS = 40, 20


def pyarrow_seconds(published, folder):
    """CPU time to write the same files from tables that are already in memory."""
    seconds = 0.0
    for name, table in TABLES.items():
        (folder / name).mkdir(parents=True)
        text = [field.name for field in table.arrow_schema if field.type == pa.string()]
        for file in (published.folder / name).iterdir():
            rows = pq.ParquetFile(file).read(use_threads=False)
            start = time.process_time()
            pq.write_table(rows, folder / name / file.name, use_dictionary=text, write_statistics=False)
            seconds += time.process_time() - start
    return seconds


def sample_stages(published):
    circuits = published.table("sections", ["circuit_id"])["circuit_id"].unique()
    network = published.network(np.random.default_rng(1).permutation(circuits)[:SAMPLE_CIRCUITS].tolist())
    done = {}
    for step in STEPS:
        done[step.name] = run_stage(step, network, *(done[name] for name in step.needs))
    return done


def fastest_and_mean(peer):
    return np.array([peer["seconds"], peer["mean_seconds"]])


def ohmly_seconds(done):
    """For every section of the sample, in every weather case and condition."""
    sections, sags = done["ruling_spans"], done["sags"].tables["sags"]
    states = len(sections.first_span) * len(sags) // len(sections.spans.row)
    own = sections.conductors.entry == sections.conductors.entry[0]
    wire, span = sections.conductors.take(0), sections.ruling.length[own]
    tension = done["sags"].tension("everyday")[sections.first_span[own]]
    question = {
        "stiffness": wire.stiffness,
        "expansion": wire.expansion,
        "weight": wire.weight,
        "first_temperature": 15,
    }
    loaded = np.broadcast_arrays(span, tension, 2 * wire.weight, -10.0)
    peer = ask_peer("ohmly", "ohmly_states.py", question | {"states": [values.tolist() for values in loaded]})
    law = LinearElongation(wire.stiffness, wire.expansion)
    ours = change_of_state(span, tension, (wire.weight, 2 * wire.weight), (15.0, -10.0), law)
    np.testing.assert_allclose(peer["tensions"], ours, rtol=2e-3)
    return states * fastest_and_mean(peer)


def opensees_seconds(done):
    """For the code's loadings on every tower of the sample. The critical wind and cascades are left out."""
    stage, random = done["tower_loads"], np.random.default_rng(1)
    counts = np.array([len(block.rows) for block in stage.blocks])
    seconds = []
    for index in random.choice(len(counts), SAMPLE_TOWERS, p=counts / counts.sum()):
        block = stage.blocks[index]
        weights = stage.loadings.weights(block.model.attachments, block.rows[:1])[0]
        peer = ask_opensees(block.model, weights)
        ours = weights @ block.model.influence.demands[: weights.shape[1], : len(block.model.members.ids)]
        np.testing.assert_allclose(peer["forces"], ours, atol=1e-8 * np.abs(ours).max())
        seconds.append(len(weights) * fastest_and_mean(peer))
    return counts.sum() * np.mean(seconds, axis=0)


def main(spans):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        warm_up(folder)
        cost = run(synthesise(spans, folder / "study"), folder / "results", "--direct")
        for stage, seconds in cost.manifest["timings"].items():
            report(f"Stage: {stage}", f"{seconds:.1f} s")
        report(f"Whole run of {spans:,} spans, --direct", cost, "under 2 GB", cost.peak_mib < 2e9 / 2**20)

        published = open_run(folder / "results")
        writing = pyarrow_seconds(published, folder / "rewritten")
        figure = f"{cost.cpu / writing:.1f} times its {writing:.1f} s"
        report("Against pyarrow alone writing the same files", figure, "at most 8", cost.cpu <= 8 * writing)

        done, measure = sample_stages(published), "Against ohmly and OpenSeesPy"
        try:
            peers = (ohmly_seconds(done) + opensees_seconds(done)) * spans / len(done["summaries"].tables["spans"])
        except PeerUnavailableError as error:
            return report(measure, error)
        fastest, mean = (f"{seconds / cost.cpu:.0f} times faster than their {seconds:,.0f} s" for seconds in peers)
        report(measure, fastest, "30 times faster", peers[0] >= 30 * cost.cpu)
        return report("The same, by the mean of their repeats", mean)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000)
