"""Lists the methods that may call themselves, by running Datalog on the call graph of stored results.

Usage: python recursion.py DIR
"""

import sys

import whither

RULES = """
.decl calls, reaches(caller: symbol, callee: symbol)
.decl application, recursive(method: symbol)

reaches(m, n) :- application(m), calls(m, n).
reaches(m, o) :- reaches(m, n), calls(n, o).
recursive(m) :- reaches(m, m).
"""

results = whither.open(sys.argv[1])
facts = {"calls": results.relation("CallGraph"), "application": results.relation("ReachableApplication")}
for (method,) in whither.run(RULES, facts).relation("recursive"):
    print(method)
