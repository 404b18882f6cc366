"""An analysis's exported rules on its exported facts, in compiled Soufflé and in `whither run`."""

import subprocess

import ours
import relations
import report
import rule_text
from corpus import PROGRAMS, Program
from harness import Harness, build, key
from log import OURS, Log, Side
from measure import attempt, say, whither
from peers import souffle
from ratios import Goal, figure, ratio
from report import Section, both

CASES = [f"{program}:{analysis}" for program in PROGRAMS for analysis in ["ci", "2-obj+H"]]
STORED = "whither analyze"
# These restate the statements of every method that there are facts for, whether or not it is reached.
STATEMENTS = "Accepts Assign Dispatches Narrows ReadsField Returns Throws ThrowsAt WritesField WritesStatic".split()
ABOUT = """\
The rules of `whither rules` run on the facts of `whither facts --reachable`, on two threads. Soufflé is compiled, and orders
its joins by the strategy shown. Timed runs read the facts and print sizes. Runs apart write all outputs, whose digests are
compared with each other and, where they are derived and hold no contexts, with what `whither analyze` stores. With contexts
that leaves out the relations that restate statements, as the facts are those of all methods that `ci` reaches.
A cell with two figures has Whither's and then Soufflé's."""


def stored(harness: Harness, program: Program, analysis: str, text: str, made_from: str) -> Side:
    """Terms are left out, because the exported rules rename their constructors.

    With contexts, so are the inputs and what restates them: the exported facts cover all that `ci` reaches.
    """
    with harness.scratch() as work:
        outcome = attempt(ours.analysis(program, analysis).command, work, harness.cap)
        side = Side([outcome.seconds], [outcome.mebibytes], outcome.failure, input=made_from, build=build())
        for name in [] if outcome.failure else rule_text.results(text):
            is_wider = analysis != "ci" and (name in STATEMENTS or rule_text.is_input(text, name))
            if is_wider or rule_text.has_terms(text, name):
                side.digests[name] = relations.LEFT_OUT
                continue
            with subprocess.Popen(
                [whither(), "query", work / "out", "relation", name], stdout=subprocess.PIPE
            ) as query:
                assert query.stdout
                side.digests[name] = relations.digest(query.stdout)
    return side


def measure(harness: Harness) -> None:
    chosen = harness.chosen(CASES, [it for it in CASES if it.startswith("antlr:")])
    for case in [] if harness.lacks("souffle", souffle.is_available(), "SOUFFLE") else chosen:
        name, analysis = case.split(":")
        text, facts = ours.exported_rules(analysis), ours.exported_facts(harness, name, PROGRAMS[name])
        contenders, made_from = {OURS: ours.engine(harness, analysis, text, facts, facts)}, key(text)
        if harness.peer_runs:
            options = ["-P", f"RamSIPS:{harness.sips}"]
            contenders[souffle.NAME] = souffle.contender(harness, analysis, text, facts, facts, options)
            contenders[souffle.NAME].text = harness.sips
        harness.time("souffle", case, contenders, made_from)
        if not harness.prepare:
            say(f"souffle {case}, {STORED}: checking")
            side = stored(harness, PROGRAMS[name], analysis, text, made_from)
            harness.record("souffle", case, STORED, side)


def section(log: Log) -> Section:
    rows, times, memories = [], {}, {}
    cases = dict(log.ordered("souffle", CASES))
    for case, sides in cases.items():
        own, peer = pair = sides.get(OURS), sides.get(souffle.NAME)
        times[case], memories[case] = ratio(peer, own), ratio(peer, own, "mebibytes")
        cost = [both(*map(report.seconds, pair)), times[case], both(*map(report.mebibytes, pair)), memories[case]]
        compiling = [figure(peer.compile_seconds), peer.text] if peer else ["-", "-"]
        verdict = relations.agreement(sides) + ("" if peer else ", without Soufflé")
        rows.append([*case.split(":"), report.tuples(own), *cost, both(*map(report.runs, pair)), *compiling, verdict])
    header = ["program", "rules", "tuples", "seconds", "× time", "MiB", "× memory", "runs"]
    goals = [
        Goal("The same rules: time of Soufflé", times, 10),
        Goal("The same rules: memory of Soufflé", memories, 4, is_charted=False),
    ]
    table = report.table([*header, "Soufflé compiles", "join order", "results"], rows)
    return Section("Beside Soufflé", [ABOUT, table], goals, any(map(relations.differ, cases.values())))
