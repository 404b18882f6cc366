"""Analyses antlr, and lists the methods that one of its methods may call."""

import whither

results = whither.analyze("/usr/share/java/antlr.jar", "out", main="antlr.Tool", analysis="sharp")
for callee in results.callees("antlr.Tool.main"):
    print(callee)
