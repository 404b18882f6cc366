"""The set kernels beside the machine's memory bandwidth. KERNELS may name the built example that measures them."""

import os

from harness import Harness
from log import OURS, Log, Side
from measure import ROOT, attempt, say
from report import Section

CARGO = "cargo run --release -q -p whither-store --example bandwidth"
CASE = "bandwidth"


def measure(harness: Harness) -> None:
    if harness.chosen([CASE]) and not harness.prepare:
        command = [os.path.abspath(os.environ["KERNELS"])] if "KERNELS" in os.environ else CARGO.split()
        outcome = attempt(command, ROOT, harness.cap)
        table = "\n".join(it for it in outcome.output.splitlines() if it.startswith("|"))
        harness.record("kernels", CASE, OURS, Side([outcome.seconds], [outcome.mebibytes], outcome.failure, text=table))
        say(f"kernels: {outcome.failure or 'done'}\n{outcome.output[-2000:]}".rstrip())


def section(log: Log) -> Section:
    side = log.cases("kernels")[CASE][OURS]
    table = f"It gave no table: {side.failure or 'it printed none'}." if side.failure or not side.text else side.text
    return Section("Set kernels", [f"From `{CARGO}`.", table])
