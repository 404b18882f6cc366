//! The relations of a running analysis that are not stored.

relations! {
    /// What every analysis has.
    ALWAYS:
    Reached(method: Symbol);
    Inspected(class: Symbol);
    Outlined(template: Symbol);
    InstanceMain(class: Symbol, method: Symbol);
    PointsTo(var: Symbol, view: Any, object: Any);
    Reach(method: Symbol, context: Any);
    Exists(object: Any);
    Edge(call: Symbol, exits: Any, gap: Any, target: Symbol, entries: Any);
    Unstarted(kind: Symbol, what: Symbol);
    NeededClass(class: Symbol);
    MissingMember(signature: Symbol);
    LogLine(class: Symbol, method: Symbol, line: Number, kind: Symbol, target: Symbol);
    UnmatchedLogLine(class: Symbol, method: Symbol, line: Number, kind: Symbol, target: Symbol);
}

relations! {
    /// What `sharp` adds.
    SHARP:
    Taken(branch: Symbol, next: Symbol);
}

relations! {
    /// What cloning adds.
    CLONING:
    Clones = "Clone"(method: Symbol, context: Any);
}

relations! {
    /// What `--must` adds.
    MUST:
    Detailed(method: Symbol);
    MustRootName(name: Symbol);
}

relations! {
    /// What a flavour must give.
    FLAVOUR:
    Label(heap: Symbol, label: Any);
    Merge(call: Symbol, view: Any, receiver: Any, edge: Any);
    MergeStatic(call: Symbol, caller: Any, edge: Any);
}

relations! {
    /// What is added if a user has written some of the rules.
    SLIPS:
    Slip(text: Symbol, example: Symbol);
}
