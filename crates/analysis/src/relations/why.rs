//! The relations of the programs in `rules/why`, beside the stored ones that they read.

relations! {
    /// Of `objects.dl`.
    OBJECTS:
    AskedVar(question: Number, object: Symbol, var: Symbol);
    AskedName(question: Number, object: Symbol, method: Symbol, name: Symbol);
    Answered(question: Number);
    Unmatched();
    Trusted();
    ByType();
    Holds(object: Symbol, state: Symbol, var: Symbol);
    InField(object: Symbol, field: Symbol, base: Symbol);
    InStatic(object: Symbol, field: Symbol);
    InFlight(object: Symbol, scope: Symbol);
    Enters(object: Symbol, call: Symbol, target: Symbol, actual: Symbol, formal: Symbol);
    Leaves(object: Symbol, call: Symbol, target: Symbol, returned: Symbol, result: Symbol);
    Moves(object: Symbol, from: Symbol, to: Symbol);
    Relays(object: Symbol, formal: Symbol, var: Symbol);
}

relations! {
    /// Of `methods.dl`.
    METHODS:
    Runs(rank: Number, method: Symbol);
    Used(rank: Number, class: Symbol);
    GuessedUse(method: Symbol, class: Symbol);
    Guess(call: Symbol, target: Symbol, reason: Symbol);
}

relations! {
    /// What `calls.dl` adds to those.
    CALLS:
    AskedCaller(method: Symbol);
    Leads(rank: Number, target: Symbol);
    Decides(call: Symbol, target: Symbol, base: Symbol, object: Symbol);
}

relations! {
    /// Of both `lines.dl` and `versions.dl`, which read methods again.
    REREADING:
    AskedMethod(method: Symbol);
}

relations! {
    /// Of `lines.dl`.
    LINES:
    DefinedAt(var: Symbol, line: Number);
    ThrownAt(var: Symbol, line: Number);
}

relations! {
    /// Of `versions.dl`.
    VERSIONS:
    CodeAt(line: Number);
    VersionAt(line: Number, name: Symbol, version: Symbol);
}

relations! {
    /// Of `trail.dl`, which is a check.
    TRAIL:
    AskedUnreached(method: Symbol);
    AskedEmpty(method: Symbol, name: Symbol);
}
